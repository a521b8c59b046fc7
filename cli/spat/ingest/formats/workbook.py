"""Reads the one sheet of an Excel workbook that holds a log."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from spat.ingest import limits
from spat.ingest.formats.columns import Layout, Record, find_layout, table_rows
from spat.ingest.formats.unpack import check_growth
from spat.ingest.logfile import LogFile, Reading, Row, UnreadableError, listed
from spat.ingest.options import IngestOptions


def read_workbook(path: Path, file: LogFile, options: IngestOptions) -> Reading:
    with _opened(path) as book:
        title, layout = _choose_sheet(book, options)
    layout.describe(file)
    return Reading(layout.kind, _rows(path, title, layout, options))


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
        raise UnreadableError("this zip archive is not an xlsx workbook. Unpack it, or export CSV.")
    packed_bytes = path.stat().st_size
    check_growth(packed_bytes, sum(sizes.values()), limits.MAX_WORKBOOK_BYTES)
    # Sheets are streamed, but the other parts are held in memory.
    held = (size for name, size in sizes.items() if not name.startswith("xl/worksheets/"))
    check_growth(packed_bytes, sum(held), limits.MAX_SHARED_STRINGS_BYTES)


def _choose_sheet(book: Any, options: IngestOptions) -> tuple[str, Layout]:
    titles = [sheet.title for sheet in book.worksheets]
    chosen = [t for t in titles if options.sheet is None or t.lower() == options.sheet.lower()]
    if not chosen:
        raise UnreadableError(f'no sheet "{options.sheet}" among {listed(titles)}. Check --sheet.')
    layouts, complaints = {}, []
    for title in chosen:
        top = list(islice(_records(book[title]), limits.MAX_TITLE_ROWS + 1))
        try:
            layouts[title] = find_layout(top, options)
        except UnreadableError as error:
            complaints.append((len(top), error))
    if not layouts:
        raise max(complaints, key=lambda complaint: complaint[0])[1]
    if len(layouts) > 1:
        raise UnreadableError(
            f"the sheets {listed(list(layouts))} all hold logs. Ingest each with --sheet NAME."
        )
    return layouts.popitem()


def _rows(path: Path, title: str, layout: Layout, options: IngestOptions) -> Iterator[Row]:
    with _opened(path) as book:
        records = islice(_records(book[title], layout.width), layout.n_rows_above, None)
        yield from table_rows(records, layout, options)


def _records(sheet: Any, width: int | None = None) -> Iterator[Record]:
    sheet.reset_dimensions()  # Some programs state a smaller sheet than they write.
    for line, values in enumerate(sheet.iter_rows(values_only=True, max_col=width), start=1):
        if line > limits.MAX_SHEET_ROWS:
            raise UnreadableError("more rows than a sheet can have. Export the log as CSV.", line)
        yield line, [_text(value) for value in values]


def _text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat()
    return "" if value is None else str(value)
