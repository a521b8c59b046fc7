"""Reads the one table of a SQLite database that holds a log, such as MAXTIME's `Event`."""

import shutil
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path

from spat.ingest import limits
from spat.ingest.formats.columns import (
    Layout,
    Record,
    cells_of,
    choose_table,
    header_layout,
    table_rows,
)
from spat.ingest.formats.source import Source
from spat.ingest.logfile import Reading, Row, UnreadableError

NAME = "sqlite"
MAGIC = b"SQLite format 3\0"
# The suffixes of SQLite's journal files, which hold recent changes or roll back unfinished ones.
JOURNALS = ("-wal", "-journal")


def recognises(source: Source) -> bool:
    return source.head.startswith(MAGIC)


def read(source: Source) -> Reading:
    copy = _copy(source)
    with _opened(copy) as db:
        stored = "select name from sqlite_master where type = 'table' and rootpage > 0"
        names = [str(name) for (name,) in db.execute(stored)]
        table, layout = choose_table(
            "table", names, lambda name: _layout(db, name, source), source.options
        )
    layout.describe(source.file)
    return Reading(layout.kind, _rows(copy, table, layout, source))


def journals(path: Path) -> dict[str, Path]:
    beside = {suffix: Path(f"{path.resolve()}{suffix}") for suffix in JOURNALS}
    return {suffix: journal for suffix, journal in beside.items() if journal.is_file()}


def _copy(source: Source) -> Path:
    """A copy of the database and its journals. SQLite may write files even when it only reads."""
    copy, parts = source.scratch("db"), {"": source.path, **journals(source.path)}
    before = [part.stat().st_mtime_ns for part in parts.values()]
    for suffix, part in parts.items():
        shutil.copyfile(part, f"{copy}{suffix}")
    if before != [part.stat().st_mtime_ns for part in parts.values()]:
        raise UnreadableError("the database changed while it was read. Ingest a backup of it.")
    return copy


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path)) as db:
            db.text_factory = _text
            db.execute("pragma trusted_schema = off")
            db.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.MAX_MESSAGE_CHARS)
            yield db
    except (sqlite3.Error, UnicodeDecodeError) as error:
        problem = f"the database is damaged or cut short ({error}). Fetch the file again."
        raise UnreadableError(problem) from None


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def _header(db: sqlite3.Connection, table: str) -> list[str]:
    return [name for name, *_ in db.execute(f"select * from {_quoted(table)} limit 0").description]


def _records(db: sqlite3.Connection, table: str, wanted: Collection[int]) -> Iterator[Record]:
    """The rows with only the wanted cells filled, so that a large value elsewhere does no harm."""
    picked = (_quoted(c) if at in wanted else "null" for at, c in enumerate(_header(db, table)))
    try:
        # Without `not indexed`, a covering index could change the order of the rows.
        rows = db.execute(f"select {', '.join(picked)} from {_quoted(table)} not indexed")
        yield from ((line, list(map(_text, row))) for line, row in enumerate(rows, start=1))
    except sqlite3.DataError:
        raise UnreadableError(
            f'a row of the table "{table}" has a value over 1 MB long. Delete that row in a copy '
            "of the database, or check --column and --sheet."
        ) from None


def _layout(db: sqlite3.Connection, table: str, source: Source) -> Layout:
    header, below = _header(db, table), []
    with suppress(UnreadableError):
        below = list(
            islice(cells_of(_records(db, table, range(len(header)))), limits.MAX_TITLE_ROWS)
        )
    return header_layout(
        header, source.options, below=below, scan=lambda at: cells_of(_records(db, table, at))
    )


def _rows(path: Path, table: str, layout: Layout, source: Source) -> Iterator[Row]:
    with _opened(path) as db:
        yield from table_rows(_records(db, table, layout.used), layout, source.options)
    path.unlink()


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return "" if value is None else str(value)
