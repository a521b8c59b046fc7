"""Finds the lights of a table that has a column for each."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from spat.ingest.formats.headers import column_at, plain
from spat.ingest.lights import PREFIXES, is_colour, light_number
from spat.ingest.logfile import UnreadableError, listed
from spat.ingest.options import IngestOptions

_SUFFIX = "(?:state|status|colou?r)?"
_WORDS = {
    "po": "(?:ped|pedestrian)(?:overlap|ol)",
    "o": "overlap|ovl|ol",
    "p": "ped|pedestrian|pedphase",
    "": "k|sg|fc|ph|phase|signalgroup|group|light|φ|ø",
}
_NAMED = {p: re.compile(rf"(?:{word})(\d+|[a-z]){_SUFFIX}") for p, word in _WORDS.items()}
_NUMBERED = re.compile(r"\D*(\d+)\D*")


class Lights(NamedTuple):
    """Each light's number by its column's position, and warnings about what was guessed."""

    numbers: dict[int, int]
    warnings: tuple[str, ...] = ()


def find_lights(
    header: Sequence[str],
    below: Sequence[Sequence[str]],
    taken: Collection[int],
    options: IngestOptions,
    line: int | None = None,
) -> Lights:
    """The columns that are lights, going by --column, their headers or the colours in them."""
    given = {}
    for name, wanted in options.columns.items():
        if number := light_number(name):
            if (at := column_at(wanted, header)) is None:
                return Lights({})
            given[at] = number
    words = {at: plain(cell) for at, cell in enumerate(header) if at not in (*taken, *given)}
    states = {state.lower() for state in options.states}
    values = [
        {row[at].strip().lower() for row in below if row[at:]} - {""} for at in range(len(header))
    ]
    coloured = {at for at in words if any(map(is_colour, values[at]))}
    numbers = {at: n for at, word in words.items() if (n := _by_word(word))}
    bare = {at: n for at, word in words.items() if (n := light_number(word))}
    # A short header such as x or B is a light only if its column holds states, or if there are
    # several such headers and none of their columns holds numbers.
    shown = {at for at in bare if at in coloured or values[at] & states}
    if shown or (len(bare) > 1 and not any(v.isdecimal() for at in bare for v in values[at])):
        numbers |= {at: n for at, n in bare.items() if at in shown or not _has_digits(values[at])}
    for at in coloured - numbers.keys():
        if (match := _NUMBERED.fullmatch(words[at])) and (number := light_number(match[1])):
            numbers[at] = number
    warnings = []
    lettered_p = [at for at in numbers if re.fullmatch(r"p\d+", words[at])]
    if lettered_p and min((numbers | given).values()) > PREFIXES["p"]:
        numbers |= {at: numbers[at] - PREFIXES["p"] for at in lettered_p}
        name = header[lettered_p[0]].strip()
        warnings.append(
            f"with no other phases beside them, columns like {name} were read as vehicle phases. "
            f"If they are pedestrian signals, undo the load and name each: --column {name}={name}."
        )
    numbers |= given
    _check_distinct(numbers, header, line)
    seen = {value for at in numbers for value in values[at] if not value.isdecimal()} | states
    if left := [
        header[at] for at in words if at not in numbers and (at in coloured or values[at] & seen)
    ]:
        warnings.append(
            f"the columns {listed(left)} name no light and were not read. If they are lights, undo "
            "the load and number each with --column NUMBER=HEADER."
        )
    return Lights(dict(sorted(numbers.items())), tuple(warnings))


def _has_digits(values: set[str]) -> bool:
    return any(char.isdecimal() for value in values for char in value)


def _by_word(word: str) -> int | None:
    for prefix, pattern in _NAMED.items():
        # Only A to P count as letters of lights, so that "phases" is not taken for phase S.
        if (match := pattern.fullmatch(word)) and (match[1].isdecimal() or match[1] < "q"):
            return light_number(prefix + match[1])
    return None


def _check_distinct(numbers: dict[int, int], header: Sequence[str], line: int | None) -> None:
    first: dict[int, int] = {}
    for at, number in sorted(numbers.items()):
        if first.setdefault(number, at) != at:
            raise UnreadableError(
                f'the columns "{header[first[number]]}" and "{header[at]}" would both be light '
                f"{number}. Give one another number with --column NUMBER=HEADER.",
                line,
            )
