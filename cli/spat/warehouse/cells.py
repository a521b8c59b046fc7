"""Reads the cells of a settings file in the forms that spreadsheets give them.

Plain dbt reads the files itself, by the same rules, in macros/engine/files.sql.
"""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from spat.spat_reader import csv_text

_TYPED = str.maketrans("".join(map(chr, range(0xFF10, 0xFF1A))) + "\xa0", "0123456789 ")
_WEEKDAY_OR_MIDNIGHT = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)$"
)
_SERIAL_ZERO = date(1899, 12, 30)
_YEAR_LAST = ("%y", "%Y")
_YEAR_FIRST = ("%Y-%m-%d", "%Y-%b-%d")
_NAMED_MONTH = [f"{d}-{y}" for d in ("%d-%b", "%d-%B", "%b-%d", "%B-%d") for y in _YEAR_LAST]


class AmbiguousDateError(ValueError):
    """Its text gives the two readings."""


def without_point(text: str) -> str:
    """2.0 as 2. Neither 1.000 nor 1,000 is changed, since either may be one or a thousand."""
    return re.sub(r"^([+-]?\d+)[.,](00?|0{4,})$", r"\1", text)


def whole(text: str) -> int:
    return int(without_point(text))


def intersection_id(text: str) -> str:
    """The id that ingest makes of the same cell."""
    typed = unicodedata.normalize("NFC", unescaped(text)).translate(_TYPED)
    return re.sub(r"^([0-9]+)[.,]0$", r"\1", typed)


def day(text: str, column: Iterable[str] = ()) -> date:
    """A date. If it fits either order of day and month, the other dates of its column decide."""
    month_first, day_first = _readings(text)
    if not (month_first and day_first and month_first != day_first):
        if found := month_first or day_first:
            return found
        raise ValueError(text)
    proofs = {bool(dmy) for mdy, dmy in map(_readings, column) if bool(mdy) != bool(dmy)}
    if len(proofs) == 1:
        return day_first if True in proofs else month_first
    if not proofs and "." in text:
        return day_first
    raise AmbiguousDateError(f"{month_first} (month first) or {day_first} (day first)")


def _readings(text: str) -> tuple[date | None, date | None]:
    """The date with the month first and with the day first. Most forms give the same for both."""
    bare = _WEEKDAY_OR_MIDNIGHT.sub("", without_point(text).lower())
    words = re.sub("[-/., ]+", "-", bare)
    plain = _first_fit(words, (*_YEAR_FIRST, *_NAMED_MONTH))
    with suppress(ValueError):
        plain = date.fromisoformat(bare.upper())
    if re.fullmatch("[0-9]{5}", words):  # A cell that has lost its format shows a count of days.
        plain = _SERIAL_ZERO + timedelta(days=int(words))
    return (
        plain or _first_fit(words, (f"%m-%d-{year}" for year in _YEAR_LAST)),
        plain or _first_fit(words, (f"%d-%m-{year}" for year in _YEAR_LAST)),
    )


def _first_fit(words: str, forms: Iterable[str]) -> date | None:
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(words, form).date()
    return None


def unescaped(text: str) -> str:
    """Without the apostrophe that CSV output puts before a formula."""
    return text[1:] if text and csv_text(text[1:]) == text else text
