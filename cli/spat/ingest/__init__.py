"""Reads signal logs and lands them in the warehouse's raw Parquet."""

from spat.ingest.landing.land import IngestResult, Progress, land_logs
from spat.ingest.landing.loads import Load, list_loads, undo_load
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
