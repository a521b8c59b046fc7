"""Recognises each file by its content and hands it to its format."""

from pathlib import Path

from spat.ingest.formats import (
    csv_log,
    econolite,
    econolite_text,
    json_log,
    maxtime,
    parquet,
    recorded_spat,
    sqlite,
    unsupported,
    workbook,
    xml_log,
)
from spat.ingest.formats.batch import Batch
from spat.ingest.formats.source import Format, Source
from spat.ingest.formats.spool import Spool
from spat.ingest.formats.unpack import UnpackBudget, unpacked
from spat.ingest.logfile import LogFile, Reading, UnreadableError
from spat.ingest.options import IngestOptions
from spat.ingest.path_ids import atspm_id, id_by_pattern
from spat.ingest.regions import Regions
from spat.warehouse import Database

# The first format that recognises a file reads it. Binary formats come before text, and CSV last.
FORMATS: tuple[Format, ...] = (
    parquet,
    workbook,
    sqlite,
    econolite,
    unsupported,
    maxtime,
    xml_log,
    recorded_spat,
    json_log,
    econolite_text,
    csv_log,
)


class Intake:
    """Takes in files one by one, and gives them back as a few batches."""

    def __init__(
        self, db: Database, folder: Path, options: IngestOptions, regions: Regions
    ) -> None:
        self._db, self._folder, self._options, self._regions = db, folder, options, regions
        self._spool = Spool(folder)
        self._large: list[Batch] = []
        self._parquet: list[Source] = []

    def add(self, file: LogFile) -> None:
        """Read the file now, or queue it for DuckDB to read. A file that fails is refused."""
        with file.refusing():
            options = self._options_for(file)
            path = unpacked(
                file.content, self._folder / str(file.number), UnpackBudget(file.content)
            )
            source = Source(file, path, options, self._db, self._folder, self._regions)
            if not source.head:
                raise UnreadableError("the file is empty. Export the log again.")
            form = next(form for form in FORMATS if form.recognises(source))
            file.format = form.NAME
            content = form.read(source)
            if isinstance(content, Reading):
                self._spool.add(file, content)
            elif isinstance(content, Batch):
                self._large.append(content)
            else:
                self._parquet.append(content)

    def batches(self) -> list[Batch]:
        return [*self._spool.batches, *self._large, *parquet.batches(self._db, self._parquet)]

    def _options_for(self, file: LogFile) -> IngestOptions:
        options = self._options
        name = id_by_pattern(file.path, options) or options.intersection or atspm_id(file.path)
        return options.for_file(name) if name else options
