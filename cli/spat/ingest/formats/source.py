"""The interface of a format, and the file as a format sees it."""

import os
import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Protocol

from spat.ingest.formats.batch import Batch
from spat.ingest.formats.encoding import as_utf8
from spat.ingest.formats.unpack import first_bytes
from spat.ingest.logfile import LogFile, Reading
from spat.ingest.options import IngestOptions
from spat.ingest.regions import Regions
from spat.warehouse import Database


@dataclass(eq=False)
class Source:
    """One file, unpacked at `path`. `options.intersection` may come from the file's name."""

    file: LogFile
    path: Path
    options: IngestOptions
    db: Database
    folder: Path
    regions: Regions

    @cached_property
    def head(self) -> bytes:
        return first_bytes(self.path)

    @cached_property
    def text(self) -> Path:
        """The content in UTF-8. Refuses a file that is not text."""
        return as_utf8(self.path, self.scratch("utf8"), self.file, self.options.encoding)

    @cached_property
    def start(self) -> str:
        return first_bytes(self.text).decode("utf-8-sig", "replace")

    def scratch(self, suffix: str) -> Path:
        return self.folder / f"{self.file.number}.{suffix}"

    def for_duckdb(self, path: Path) -> Path:
        """The path, or a copy's if DuckDB cannot take it: invalid bytes, or a backslash."""
        name = str(path.absolute())
        if name.isprintable() and (os.sep == "\\" or "\\" not in name):
            return path
        return Path(shutil.copyfile(path, self.scratch("copy")))


class Format(Protocol):
    """A module that reads one format. Either function may raise UnreadableError."""

    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source) -> Reading | Batch | Source:
        """Rows of text, or a query for them, or a Parquet file to be read later with others."""
