"""The warehouse folder: where things are, its format version, and who may write."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from spat.errors import SpatError
from spat.warehouse.connections import Database, scratch_connection, sql_text
from spat.warehouse.upgrades import stand_in_for_newer_tables

FORMAT_VERSION = 1
WRITER_WAIT_S = 60


class Warehouse:
    """A warehouse folder: the one given, else $SPAT_WAREHOUSE, else ./warehouse."""

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = Path(folder or os.environ.get("SPAT_WAREHOUSE") or "warehouse").absolute()
        self.raw = self.folder / "raw"
        self.settings = self.folder / "settings"
        self.database = self.folder / "spat.duckdb"
        # Scratch space of the current writer. Anything that a killed writer left is safe to delete.
        self.work = self.folder / "work"
        # dbt's parse of the project, which the next build starts from. Also safe to delete.
        self.parse = self.folder / "partial_parse.msgpack"
        # The files that ingest need not read again. Also safe to delete.
        self.fingerprints = self.folder / "fingerprints.json"
        self._version = self.folder / "format_version"

    def check_format(self) -> None:
        """Refuse a folder that this release would misread."""
        if not self._version.exists():
            return
        found = self._version.read_text(errors="replace").strip()
        if found != str(FORMAT_VERSION):
            raise SpatError(
                f"{self._version}: the warehouse has format {found!r}, and this spat reads format "
                f"{FORMAT_VERSION}. Upgrade spat."
            )

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold the writer's lock, with an empty `work` folder. Creates the warehouse if needed."""
        import shutil

        from filelock import FileLock, Timeout

        self.check_format()
        self.raw.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.folder / "writer.lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            print(f"Another spat is writing to {self.folder}. Waiting for it.", file=sys.stderr)
            try:
                lock.acquire(timeout=WRITER_WAIT_S)
            except Timeout:
                raise SpatError(
                    f"{self.folder}: another spat is still writing after {WRITER_WAIT_S} s. "
                    "Nothing was changed. Run this command again when it has finished."
                ) from None
        try:
            shutil.rmtree(self.work, ignore_errors=True)
            self.work.mkdir(exist_ok=True)
            if not self._version.exists():
                (self.work / "format_version").write_text(f"{FORMAT_VERSION}\n")
                (self.work / "format_version").replace(self._version)
            yield
        finally:
            shutil.rmtree(self.work, ignore_errors=True)
            lock.release()

    def connect(self) -> Database:
        """Open the last finished build, read-only."""
        self.check_format()
        if not self.database.exists():
            raise SpatError(
                f"{self.folder}: nothing is built here. Run `spat ingest LOG` and `spat build`, "
                "or name another folder with --warehouse."
            )
        # Attach the file to a private instance. Connecting by path could reuse an old file that
        # another connection in this process opened before a build replaced it.
        db = scratch_connection()
        try:
            db.execute(f"attach {sql_text(self.database)} as spat (read_only); use spat")
            stand_in_for_newer_tables(db)
        except duckdb.Error as error:
            db.close()
            raise SpatError(
                f"{self.database} does not open: {error}\nIf a program has it open for writing, "
                "close that. If it is damaged, `spat build --full-refresh` makes it anew."
            ) from None
        return db
