"""Forecasts for people: a table of clock times, and a strip for each light."""

import sys
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import groupby
from statistics import fmean

from spat.answers.forecasts import GREENS
from spat.answers.paper import Answer
from spat.commands.output import Format, print_rows, printable
from spat.spat_reader import FORECAST_S

_COLUMNS = ("light", "now", "green from", "80% range", "until", "80% range", "")
# From no chance of green to a certain one. The second set is for terminals that lack the first.
_SHADES, _PLAIN_SHADES = "·░▒▓█", ".-+*#"
# Two seconds to a character fit the two minutes into 80 columns.
_CHARACTER_S, _TICK_S = 2, 30


def print_forecasts(rows: list[Answer], with_strips: bool) -> None:
    for number, (name, group) in enumerate(groupby(rows, lambda row: row["intersection_id"])):
        own = list(group)
        print("\n" * bool(number), end="")
        print(f"Intersection {printable(name)} at {own[0]['observed_at']:%Y-%m-%d %H:%M:%S}")
        _print_notes(own, "caution", "Caution")
        print()
        print_rows(_COLUMNS, (line for row in own for line in _lines(row)), Format.TABLE)
        if with_strips:
            _print_strips(own)
        if any(row["unknown_reason"] for row in own):
            print()
            _print_notes(own, "unknown_reason", "Unknown")


def _lines(row: Answer) -> list[list[str]]:
    """A line for each coming green. The first also has the light and its colour."""
    now = (row["state"] or "unknown").replace("_", " ")
    if row["likely_residual_s"] is not None:
        now += f", {int(row['likely_residual_s'] + 0.5)} s left"
    lines = [
        [
            *("", ""),
            *_time_and_range(row, f"{green}_start"),
            *_time_and_range(row, f"{green}_end"),
            "flashing arrow" if row[f"{green}_is_flashing_arrow"] else "",
        ]
        for green in GREENS
        if row[f"{green}_start_at"]
    ] or [["", "", "unknown", "", "", "", ""]]
    lines[0][:2] = row["light"], now
    return lines


def _time_and_range(row: Answer, name: str) -> tuple[str, str]:
    likely, low, high = (_clock(row[f"{name}{part}_at"]) for part in ("", "_low", "_high"))
    return likely, f"{low}-{high}"


def _clock(at: datetime) -> str:
    """To the nearest second."""
    return f"{at + timedelta(seconds=0.5):%H:%M:%S}"


def _print_notes(rows: list[Answer], field: str, title: str) -> None:
    """Each text once, with the lights that it is about unless that is all of them."""
    lights = defaultdict(list)
    for row in rows:
        for text in row[field].split("; ") if row[field] else ():
            lights[text].append(row["light"])
    for text, names in lights.items():
        about = "" if len(names) == len(rows) else f" ({', '.join(names)})"
        print(f"{title}{about}: {printable(text)}.")


def _print_strips(rows: list[Answer]) -> None:
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    shades = _SHADES if is_unicode else _PLAIN_SHADES
    ticks = [f"+{s} s" if s else "now" for s in range(0, FORECAST_S + 1, _TICK_S)]
    axis = "".join(tick.ljust(_TICK_S // _CHARACTER_S) for tick in ticks)
    print(f"\nChance of green: {shades[0]} none, {shades[2]} even, {shades[-1]} sure")
    strips = ([row["light"], _strip(row["green_probability"], shades)] for row in rows)
    print_rows(("light", axis), strips, Format.TABLE)


def _strip(chances: list[float] | None, shades: str) -> str:
    if chances is None:
        return "unknown"
    means = (fmean(chances[s : s + _CHARACTER_S]) for s in range(0, len(chances), _CHARACTER_S))
    return "".join(shades[round(mean * (len(shades) - 1))] for mean in means)
