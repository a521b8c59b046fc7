"""Reads the one sheet of an Excel workbook that holds a log."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from itertools import islice, starmap
from pathlib import Path
from typing import Any

from spat.ingest import limits
from spat.ingest.formats.columns import Layout, cells_of, choose_table, find_layout, table_rows
from spat.ingest.formats.source import Source
from spat.ingest.formats.unpack import ZIP, check_growth
from spat.ingest.formats.unread import unread_columns, unread_warnings
from spat.ingest.logfile import Reading, Row, UnreadableError

NAME = "xlsx"


def recognises(source: Source) -> bool:
    """Any zip file that gets here is an Office file: other archives were unpacked earlier."""
    return source.head.startswith(ZIP)


def read(source: Source) -> Reading:
    with _opened(source.path) as book:

        def layout_of(title: str) -> Layout:
            records = _records(book[title])
            top = list(islice(records, limits.MAX_TITLE_ROWS + 1))
            later = partial(_later_rows, book[title], len(top))
            return find_layout(top, source.options, later)

        titles = [sheet.title for sheet in book.worksheets]
        title, layout = choose_table("sheet", titles, layout_of, source.options)
    replace(layout, unread=()).describe(source.file)
    return Reading(layout.kind, _rows(source, title, layout))


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import openpyxl

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            _check_archive(path)
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book:
                yield book
        except UnreadableError:
            raise
        except Exception:  # openpyxl lets every kind of error through from a damaged workbook.
            raise UnreadableError(
                "the workbook is damaged. Open it and save it again, or export it as CSV."
            ) from None


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    if "xl/workbook.xml" not in sizes:
        raise UnreadableError("this Office file is not an xlsx workbook. Save it as xlsx or CSV.")
    packed_bytes = path.stat().st_size
    check_growth(packed_bytes, sum(sizes.values()), limits.MAX_WORKBOOK_BYTES)
    # Sheets are streamed, but the other parts are held in memory.
    held = (size for name, size in sizes.items() if not name.startswith("xl/worksheets/"))
    check_growth(packed_bytes, sum(held), limits.MAX_SHARED_STRINGS_BYTES)


def _later_rows(sheet: Any, n_rows: int, _: list[int]) -> Iterator[list[str]]:
    return cells_of(islice(_records(sheet), n_rows, None))


def _rows(source: Source, title: str, layout: Layout) -> Iterator[Row]:
    unread, width = dict.fromkeys(layout.unread), layout.width

    def trimmed(line: int, cells: list[str]) -> tuple[int, list[str]]:
        """A note beside the table is no fault of its row."""
        if len(cells) > width:
            unread.update(dict.fromkeys(unread_columns([""] * len(cells), range(width), [cells])))
        return line, cells[:width] + [""] * (width - len(cells))

    with _opened(source.path) as book:
        records = islice(_records(book[title]), layout.n_rows_above, None)
        yield from table_rows(starmap(trimmed, records), layout, source.options)
    source.file.warnings += unread_warnings(unread, may_be_lights=layout.are_lights_guessed)


def _records(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Some programs state a smaller sheet than they write.
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if line > limits.MAX_SHEET_ROWS:
            raise UnreadableError("more rows than a sheet can have. Export the log as CSV.", line)
        yield line, [_text(value) for value in values]


def _text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat()
    return "" if value is None else str(value)
