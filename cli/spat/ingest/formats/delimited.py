"""Splits delimited text line by line, so that a broken line does not spoil the next ones."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from spat.ingest import limits
from spat.ingest.formats.columns import Layout, Record, cells_of, find_layout, table_rows
from spat.ingest.logfile import Reading, UnreadableError
from spat.ingest.options import IngestOptions

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    separator: str
    layout: Layout
    n_lines_above: int


def find_dialect(path: Path, options: IngestOptions) -> Dialect:
    """Find the separator with which the file's first rows read as a log."""
    # Most files begin with their header. Trying that line alone is faster for many small files.
    with suppress(UnreadableError):
        dialect = _dialect_of(list(islice(text_lines(path), 1)), options)
        layout = dialect.layout
        is_all_named = len(layout.used) + len(layout.unread) == layout.width
        if layout.has_header and is_all_named and not layout.lights:
            return dialect
    return _dialect_of(list(islice(text_lines(path), limits.MAX_TITLE_ROWS + 1)), options, path)


def _dialect_of(top: list[str], options: IngestOptions, path: Path | None = None) -> Dialect:
    if top and (stated := _SEPARATOR_LINE.match(top[0])):
        separators, top[0] = [stated[1]], "\n"
    else:
        # Try the commonest separator first. If none works, its error is the one to report.
        separators = sorted(_SEPARATORS, key="".join(top).count, reverse=True)
    errors = []
    for separator in separators:
        records = list(split_records(iter(top), separator))
        try:
            scan = partial(_later_rows, path, len(top), separator) if path else None
            layout = find_layout(records, options, scan)
        except UnreadableError as error:
            errors.append(error)
        else:
            below = records[layout.n_rows_above :]
            return Dialect(separator, layout, below[0][0] - 1 if below else len(top))
    raise errors[0]


def _later_rows(path: Path, n_lines: int, separator: str, _: list[int]) -> Iterator[list[str]]:
    return cells_of(split_records(islice(text_lines(path), n_lines, None), separator, n_lines))


def read_delimited(path: Path, dialect: Dialect, options: IngestOptions) -> Reading:
    lines = islice(text_lines(path), dialect.n_lines_above, None)
    records = split_records(lines, dialect.separator, dialect.n_lines_above)
    rows = table_rows(records, dialect.layout, options, dialect.separator)
    return Reading(dialect.layout.kind, rows)


def text_lines(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        number = 0
        while line := stream.readline(limits.MAX_LINE_CHARS + 1):
            number += 1
            if len(line) > limits.MAX_LINE_CHARS:
                raise UnreadableError(
                    f"the line is over {limits.MAX_LINE_CHARS:,} characters long. "
                    "Check that the file is a log with one row a line.",
                    number,
                )
            yield line


def split_records(lines: Iterator[str], separator: str, number: int = 0) -> Iterator[Record]:
    ahead: deque[str] = deque()
    while line := ahead.popleft() if ahead else next(lines, ""):
        number += 1
        if '"' not in line:
            yield number, line.rstrip("\n").split(separator)
        elif (cells := _split(line, separator, is_strict=line.count('"') % 2 == 1)) is not None:
            yield number, cells
        else:
            ahead.extend(islice(lines, limits.MAX_LINES_IN_A_ROW - 1 - len(ahead)))
            cells, n_more = _join(line, ahead, separator)
            yield number, cells or line.rstrip("\n")
            for _ in range(n_more):
                ahead.popleft()
            number += n_more


def _join(line: str, ahead: deque[str], separator: str) -> tuple[list[str] | None, int]:
    """The cells of a row whose quoted cell spans lines, and how many more lines it takes."""
    for n_more, more in enumerate(ahead, start=1):
        line += more
        if line.count('"') % 2 == 0:
            cells = _split(line, separator, is_strict=True)
            return cells, n_more if cells else 0
    return None, 0


def _split(text: str, separator: str, *, is_strict: bool) -> list[str] | None:
    with suppress(csv.Error):
        text = text.rstrip("\n")
        return next(
            csv.reader([text], delimiter=separator, strict=is_strict, skipinitialspace=True)
        )
    return None
