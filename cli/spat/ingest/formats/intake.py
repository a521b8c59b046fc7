"""Recognises each file by its content and hands it to its reader."""

import errno
import os
import re
import shutil
from pathlib import Path

from spat.ingest.formats.batch import Batch
from spat.ingest.formats.delimited import find_dialect, read_delimited
from spat.ingest.formats.econolite import is_econolite, read_econolite
from spat.ingest.formats.encoding import as_utf8
from spat.ingest.formats.large_csv import large_csv_batch
from spat.ingest.formats.maxtime import read_maxtime
from spat.ingest.formats.parquet import parquet_batches
from spat.ingest.formats.recorded_spat import read_recorded_spat
from spat.ingest.formats.spool import Spool
from spat.ingest.formats.unpack import first_bytes, unpacked
from spat.ingest.formats.workbook import read_workbook
from spat.ingest.logfile import LogFile, UnreadableError
from spat.ingest.options import IngestOptions
from spat.warehouse import Database

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file. Save it as xlsx or CSV.",
    b"7z\xbc\xaf": "this is a 7z archive. Unpack it first.",
    b"\xfd7zXZ": "this is an xz archive. Unpack it first.",
    b"\x28\xb5\x2f\xfd": "this is a zstd archive. Unpack it first.",
    b"BZh91AY": "this is a bzip2 archive. Unpack it first.",
}
# A recording may begin in the middle of a message.
_JSON = re.compile(r'\s*\[?\s*\{|\s*\[\s*\]\s*\Z|.*\n\[?\s*\{\s*"')
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Intake:
    """Takes in files one by one, and gives them back as a few batches."""

    def __init__(self, db: Database, folder: Path, options: IngestOptions) -> None:
        self._db, self._folder, self._options = db, folder, options
        self._spool = Spool(folder)
        self._large: list[Batch] = []
        self._parquet: dict[LogFile, Path] = {}

    def add(self, file: LogFile) -> None:
        """Read the file or set it aside for DuckDB; or refuse it."""
        try:
            self._read(file, unpacked(file.path, self._folder, str(file.number)))
        except UnreadableError as error:
            file.refuse(str(error), error.line)
        except OSError as error:
            if error.errno in _NO_ROOM:
                raise
            file.refuse(f"{error.strerror}. Check the file and its rights.")

    def batches(self) -> list[Batch]:
        parquet = parquet_batches(self._db, self._parquet, self._options)
        return [*self._spool.batches, *self._large, *parquet]

    def _read(self, file: LogFile, path: Path) -> None:
        head = first_bytes(path)
        if not head:
            raise UnreadableError("the file is empty. Export the log again.")
        for magic, problem in _OTHER_FORMATS.items():
            if head.startswith(magic):
                raise UnreadableError(problem)
        if head[257:263] in (b"ustar\0", b"ustar "):
            raise UnreadableError("this is a tar archive. Unpack it first.")
        if head.startswith(b"PAR1"):
            file.format = "parquet"
            self._parquet[file] = self._for_duckdb(path, file)
        elif head.startswith(b"PK\x03\x04"):
            file.format = "xlsx"
            self._spool.add(file, read_workbook(path, file, self._options))
        elif is_econolite(head):
            file.format = "econolite"
            self._spool.add(file, read_econolite(path, file, self._options))
        else:
            copy = self._folder / f"{file.number}.utf8"
            self._read_text(file, as_utf8(path, copy, file, self._options.encoding))

    def _read_text(self, file: LogFile, path: Path) -> None:
        start = first_bytes(path).decode("utf-8-sig", "replace")
        if re.match(r"\s*<[?!\w]", start):
            file.format = "maxtime"
            self._spool.add(file, read_maxtime(path, file, self._options))
        elif _JSON.match(start):
            file.format = "spat_json"
            self._spool.add(file, read_recorded_spat(path, file, self._options))
        else:
            file.format = "csv"
            dialect = find_dialect(path, self._options)
            dialect.layout.describe(file)
            path = self._for_duckdb(path, file)
            if batch := large_csv_batch(self._db, path, file, dialect, self._options):
                self._large.append(batch)
            else:
                self._spool.add(file, read_delimited(path, dialect, self._options))

    def _for_duckdb(self, path: Path, file: LogFile) -> Path:
        """The path, or a copy where DuckDB cannot spell it: stray bytes, or a backslash."""
        name = str(path.absolute())
        if name.isprintable() and (os.sep == "\\" or "\\" not in name):
            return path
        return Path(shutil.copyfile(path, self._folder / f"{file.number}.copy"))
