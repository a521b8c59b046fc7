"""Rows as a table for people, or as JSON or CSV for programs."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from enum import StrEnum

from spat.spat_reader import csv_text


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[object]], style: Format) -> None:
    """Print a result set. JSON is a list of objects."""
    if style is Format.JSON:
        objects = (json.dumps(_plain(dict(zip(columns, row, strict=True)))) for row in rows)
        print("[" + ",\n ".join(objects) + "]")
    elif style is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(csv_text, columns))
        writer.writerows(map(_csv_cell, row) for row in rows)
    else:
        _print_aligned([list(columns), *([_cell(value) for value in row] for row in rows)])


def print_record(record: Mapping[str, object], style: Format) -> None:
    """Print one answer. JSON is one object; the table has a line a field."""
    if style is Format.JSON:
        print(json.dumps(_plain(dict(record)), indent=1))
    elif style is Format.CSV:
        print_rows(list(record), [list(record.values())], style)
    else:
        _print_aligned([[k, _cell(value)] for k, value in record.items() if value is not None])


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def _csv_cell(value: object) -> object:
    # Only text can be a formula. A negative number or span of time stays as it is.
    return csv_text(value) if isinstance(value, str) else _plain(value)


def _cell(value: object) -> str:
    if isinstance(value, float):
        value = round(value, 3)
    return printable("" if value is None else str(_plain(value)))


def printable(text: str) -> str:
    """Control characters in an id must not reach the terminal as commands."""
    return text if text.isprintable() else repr(text)[1:-1]


def _print_aligned(lines: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
