"""Reads events from CSV lines as they arrive. Unlike ingest, it cannot look ahead."""

import csv
import re
from datetime import UTC, datetime
from typing import NamedTuple

from spat.errors import SpatError
from spat.ingest import IngestOptions, limits
from spat.ingest.formats.columns import Layout, find_layout, table_rows
from spat.ingest.logfile import UnreadableError

_DAY_AND_MONTH = re.compile(
    r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}),? +(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d+))? *([AP]M)?", re.I
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d")
_EPOCH = re.compile(r"(\d{9,10})(?:[.,](\d+)|(\d{3}|\d))?")
_WHOLE = re.compile(r"([-+]?\d{1,9})(?:[.,]0*)?")


class Event(NamedTuple):
    intersection_id: str
    at: datetime
    code: int
    parameter: int


class EventLines:
    """Parses one line at a time. The header may be any that ingest knows, or be absent."""

    def __init__(self, options: IngestOptions) -> None:
        self._options = options
        self._layout: Layout | None = None
        self._separator = ","
        self._header: list[str] = []
        self._above: list[str] = []

    def read(self, line: str) -> Event | None:
        """The line's event, or None if it has none, as with a header.

        Raises ValueError if this line is bad, and SpatError if the whole stream is unusable.
        """
        if self._layout is None:
            self._find_layout(line)
        cells = _cells(line, self._separator)
        if self._layout is None or cells == self._header:
            return None
        for _, name, time, code, parameter, fault, _, tick in table_rows(
            [(0, cells)], self._layout, self._options
        ):
            if fault or not name.strip():
                raise ValueError("the cells do not match the columns")
            at = self._time(time.strip())
            if tick and not at.microsecond:
                at = at.replace(microsecond=100_000 * _whole(tick))
            if not limits.FIRST_YEAR <= at.year <= limits.LAST_YEAR:
                raise ValueError(f"the year is {at.year}")
            at = at.replace(tzinfo=UTC) if self._layout.is_utc and not at.tzinfo else at
            return Event(name.strip(), at, _whole(code), _whole(parameter))
        return None

    def _find_layout(self, line: str) -> None:
        """Look for the header. Titles may come first, but a line with a time must fit a layout."""
        self._above.append(line)
        separator = max(",;\t|", key=lambda mark: len(_cells(line, mark)))
        records = [(n, _cells(text, separator)) for n, text in enumerate(self._above, 1)]
        try:
            layout = find_layout(records, self._options)
        except UnreadableError as error:
            is_row = len(records[-1][1]) > 2 and re.search(r"\d:\d\d?:\d|\d{9}", line)
            if is_row or len(self._above) > limits.MAX_TITLE_ROWS:
                raise SpatError(str(error)) from None
            return
        if layout.kind != "events":
            raise SpatError("a stream must hold events. Give samples as a file.")
        if "intersection_id" not in layout.positions and not self._options.intersection:
            raise SpatError("no column names the intersection. Give it with --intersection ID.")
        self._layout, self._separator = layout, separator
        self._header = records[-1][1] if layout.has_header else []

    def _time(self, text: str) -> datetime:
        if _ISO.match(text):
            return datetime.fromisoformat(text)
        if epoch := _EPOCH.fullmatch(text):
            return datetime.fromtimestamp(float(f"{epoch[1]}.{epoch[2] or epoch[3] or 0}"), UTC)
        if not (parts := _DAY_AND_MONTH.fullmatch(text)):
            raise ValueError(f'the time "{text[:40]}" is not like 2024-05-13 17:30:05.2')
        month, day, year, hour, minute, second = map(int, parts.group(1, 3, 4, 5, 6, 7))
        if self._is_day_first(month, day, parts[2], text):
            month, day = day, month
        if parts[9]:
            hour = hour % 12 + 12 * (parts[9].upper() == "PM")
        microsecond = int((parts[8] or "").ljust(6, "0")[:6])
        return datetime(year, month, day, hour, minute, second, microsecond)

    def _is_day_first(self, first: int, second: int, mark: str, text: str) -> bool:
        if self._options.date_order:
            return self._options.date_order == "dmy"
        if mark != "." and first != second and max(first, second) <= 12:
            raise SpatError(
                f'the date in "{text}" could have the month or the day first. '
                "Say which with --date-order mdy or --date-order dmy."
            )
        return second <= 12


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _whole(text: str) -> int:
    if not (number := _WHOLE.fullmatch(text.strip())):
        raise ValueError(f'"{text[:40]}" is not a whole number')
    return int(number[1])
