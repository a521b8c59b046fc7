"""The agency's own settings: optional CSV files in the warehouse's `settings` folder."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from spat.errors import SpatError
from spat.j2735.identity import LAST_REVISION, NO_REGION, ROAD_AUTHORITY_FORM, road_authority_id
from spat.spat_reader import LAST_PHASE, light_number
from spat.warehouse import Warehouse, cells

EVERY_INTERSECTION = "*"
MOST_WINDOW_DAYS = 3660
MOST_KEEP_DAYS = 36600
Row = dict[str, Any]


@dataclass(frozen=True)
class Column:
    parse: Callable[[str], object]
    expected: str
    is_required: bool = True
    may_be_empty: bool = False


def _between(low: int, high: int) -> Column:
    def parse(text: str) -> int:
        if not low <= (number := cells.whole(text)) <= high:
            raise ValueError(text)
        return number

    return Column(parse, f"a whole number from {low} to {high}")


def _flag(text: str) -> bool:
    return {"true": True, "false": False}[text.lower()]


def _light(text: str) -> int:
    return light_number(cells.without_point(text))


def _region(text: str) -> int | str:
    return NO_REGION if text.lower() == NO_REGION else cells.whole(text)


def _road_authority(text: str) -> str:
    road_authority_id(text)
    return text


_ID = Column(cells.intersection_id, "an intersection id")
_PHASE = _between(1, LAST_PHASE)
_LIGHT = Column(_light, "a light such as 2, P2, OA or POA")
_FLAG = Column(_flag, "true or false")
_NUMBER = Column(cells.whole, "a whole number")
_DAY = Column(cells.day, "a date like 2024-12-25")

# For each file: how many leading columns make a row unique, and the columns.
FILES: dict[str, tuple[int, dict[str, Column]]] = {
    "build": (
        0,
        {
            "window_days": replace(_between(1, MOST_WINDOW_DAYS), is_required=False),
            "keep_days": replace(_between(1, MOST_KEEP_DAYS), is_required=False),
        },
    ),
    "timezones": (
        1,
        {
            "intersection_id": _ID,
            "timezone": Column(lambda text: ZoneInfo(text).key, "a zone like America/New_York"),
        },
    ),
    "rings": (
        2,
        {
            "intersection_id": _ID,
            "phase": _PHASE,
            "ring": _between(1, 4),
            "side": _between(1, 8),
            "is_coordinated": _FLAG,
        },
    ),
    "regions": (2, {"region": _NUMBER, "j2735_id": _ID, "intersection_id": _ID}),
    "holidays": (1, {"holiday_date": _DAY}),
    "signal_groups": (
        3,
        {
            "intersection_id": _ID,
            "phase": _LIGHT,
            "signal_group": Column(cells.whole, "a whole number, or nothing", may_be_empty=True),
            "is_protected": _FLAG,
        },
    ),
    "j2735_ids": (
        1,
        {
            "intersection_id": _ID,
            "j2735_id": Column(cells.whole, "a whole number, or nothing", is_required=False),
            "region": Column(_region, f"a whole number, {NO_REGION} or nothing", is_required=False),
            "road_authority_id": Column(_road_authority, ROAD_AUTHORITY_FORM, is_required=False),
            "map_revision": replace(_between(0, LAST_REVISION), is_required=False),
        },
    ),
}


def read_settings(warehouse: Warehouse, name: str) -> list[Row]:
    """The checked rows of `settings/NAME.csv`; none if there is no such file."""
    path = warehouse.settings / f"{name}.csv"
    if not path.exists():
        return []
    n_key, columns = FILES[name]
    data = path.read_bytes()
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise SpatError(f"{path}: the text is not UTF-8. Save it as CSV UTF-8.") from None
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    filled = ([cell.strip() for cell in line] for line in lines if "".join(line).strip())
    header = [cell.lower() for cell in next(filled, list(columns))]
    missing = [key for key, c in columns.items() if c.is_required and key not in header]
    if name == "build" and not set(header) <= {*columns, ""}:
        # Every column is optional here, so a misspelt one would go unnoticed.
        missing = [key for key in columns if key not in header]
    if missing:
        raise SpatError(
            f"{path}, line {lines.line_num}: no column {missing[0]}. "
            f"Begin the file with the header {','.join(columns)}."
        )
    rows: dict[tuple[object, ...], Row] = {}
    written = [(lines.line_num, dict(zip(header, line, strict=False))) for line in filled]
    for key in [key for key, column in columns.items() if column is _DAY]:
        days = [line.get(key, "") for _, line in written]
        columns = columns | {key: replace(_DAY, parse=partial(cells.day, column=days))}
    for number, line in written:
        where = f"{path}, line {number}"
        row = _parse_row(line, columns, where)
        if rows.setdefault(tuple(row.values())[:n_key], row) != row:
            raise SpatError(f"{where}: this contradicts an earlier line. Keep one of the two.")
    return list(rows.values())


def _parse_row(line: dict[str, str], columns: dict[str, Column], where: str) -> Row:
    row: Row = {}
    for name, column in columns.items():
        text = line.get(name, "")
        try:
            if not text and column.is_required and not column.may_be_empty:
                raise ValueError(text)
            row[name] = column.parse(text) if text else None
        except cells.AmbiguousDateError as error:
            raise SpatError(
                f'{where}: {name} "{text}" could be {error}. Write the one that you mean.'
            ) from None
        except (ValueError, KeyError, OSError):
            raise SpatError(f'{where}: {name} is "{text}". Write {column.expected}.') from None
    return row


def read_timezones(warehouse: Warehouse) -> dict[str, str]:
    """Zone by intersection id. The id `*` stands for every intersection not listed."""
    rows = read_settings(warehouse, "timezones")
    return {row["intersection_id"]: row["timezone"] for row in rows}
