"""Reads signal logs and lands them in the warehouse's raw Parquet.

`land` runs the steps. Readers (`intake` chooses one) only split a file into cells of text. SQL then
parses every format alike (`values`, `times`), counts rows by the minute (`survey`), and writes them
on the local clock (`raw`).
"""

from spat.ingest.land import IngestResult, Progress, land_logs
from spat.ingest.loads import Load, list_loads, undo_load
from spat.ingest.logfile import LogFile
from spat.ingest.options import IngestOptions

__all__ = [
    "IngestOptions",
    "IngestResult",
    "Load",
    "LogFile",
    "Progress",
    "land_logs",
    "list_loads",
    "undo_load",
]
