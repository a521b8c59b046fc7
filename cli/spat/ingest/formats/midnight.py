"""Times as ATSPM 4.3 archives them: a `Date`, and `TimestampMs` counted from its midnight.

A number too large for a day is left as it is, and is then read as a time since 1970.
"""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

from spat.ingest.sql import Cell

HEADER = "timestampms"
_DAY_MS = 86_400_000
# Not 153,200, which may have a thousands separator. Spark's 4.63999E7 is exact, but a spreadsheet's
# 4.64E+07 is rounded.
_MS = r"\s*(\d{4,8}([.,]\d+)?|\d{1,3}([.,](\d\d?|\d{4,}))?|\d\.\d+E7)\s*"
# A date that has passed through a database or a spreadsheet may have midnight after it.
_MIDNIGHT = r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)\s*$"
_FOLDER = re.compile(r"date=(\d{4}-\d\d-\d\d)", re.IGNORECASE)


def time_text(day: str, ms: str) -> str:
    """The date and the time of day. `time_cell` is the same in SQL."""
    if not re.fullmatch(_MS, ms) or (number := float(ms.replace(",", "."))) >= _DAY_MS:
        return ms
    clock = datetime.min + timedelta(milliseconds=number)
    return f"{re.sub(_MIDNIGHT, '', day)} {clock:%H:%M:%S.%f}"


def time_cell(day: Cell, ms: Cell) -> Cell:
    number = f"try_cast(replace({ms.text}, ',', '.') as double)"
    clock = f"strftime(make_timestamp(cast({number} * 1000 as bigint)), '%H:%M:%S.%f')"
    return Cell(f"""case when regexp_full_match({ms.text}, '{_MS}') and {number} < {_DAY_MS}
        then concat(regexp_replace({day.text}, '{_MIDNIGHT}', ''), ' ', {clock})
        else {ms.text} end""")


def folder_day(path: Path) -> date | None:
    """The day of the nearest folder that is named like date=2024-05-13."""
    for folder in path.absolute().parents:
        if match := _FOLDER.fullmatch(folder.name):
            with suppress(ValueError):
                return date.fromisoformat(match[1])
    return None


def day_cell(written: Cell | None, folder: Cell) -> Cell:
    """The folder's day, unless the row has another.

    ATSPM writes `Date` in its server's order, so the folder also settles what 10/11/2024 means.
    """
    if written is None:
        return Cell(folder.text)
    text = f"nullif(trim({written.text}), '')"
    either = ", ".join(f"try_strptime({text}, '{form}')" for form in ("%m/%d/%Y", "%d/%m/%Y"))
    return Cell(f"if({text} is null or {folder.sql} in ({either}), {folder.text}, {text})")
