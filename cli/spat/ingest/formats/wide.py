"""Finds the lights of a table that has a column for each."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from spat.ingest.formats.headers import column_at, plain
from spat.ingest.lights import PREFIXES, is_colour, light_number
from spat.ingest.limits import MAX_CELL_CHARS
from spat.ingest.logfile import UnreadableError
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
# No light has this many different values, so a column that does is not searched further.
MOST_VALUES = 100

# Reads the rest of a table, and need fill only the cells at the given positions.
Scan = Callable[[list[int]], Iterable[Sequence[str]]]


class Lights(NamedTuple):
    """Each light's number by its column's position, and warnings about what was guessed."""

    numbers: dict[int, int]
    warnings: tuple[str, ...] = ()
    is_guessed: bool = False


def named_lights(header: Sequence[str], options: IngestOptions) -> dict[int, int] | None:
    """The lights that --column names, by position. None if it names none."""
    wanted = [(n, text) for name, text in options.columns.items() if (n := light_number(name))]
    found = {at: n for n, text in wanted if (at := column_at(text, header)) is not None}
    return found if wanted else None


def is_state(text: str, options: IngestOptions) -> bool:
    """Whether a cell shows that its column is a light. A number does not, even if it is mapped."""
    word = text.strip().lower()
    return is_colour(word) or (not word.isdecimal() and word in map(str.lower, options.states))


def find_lights(
    header: Sequence[str],
    below: Sequence[Sequence[str]],
    taken: Collection[int],
    options: IngestOptions,
    line: int | None = None,
    scan: Scan | None = None,
) -> Lights:
    """The columns that --column names as lights, or else those that look like lights."""
    if (given := named_lights(header, options)) is not None:
        _check_distinct(given, header, line)
        return Lights(dict(sorted(given.items())))
    words = {at: plain(cell) for at, cell in enumerate(header) if at not in taken}
    numbers = {at: n for at, word in words.items() if (n := _by_word(word))}
    bare = {at: n for at, word in words.items() if (n := light_number(word))}
    numbered = {
        at: n
        for at, word in words.items()
        if (match := _NUMBERED.fullmatch(word)) and (n := light_number(match[1]))
    }
    values: dict[int, set[str]] = {at: set() for at in (bare | numbered) if at not in numbers}
    if (unsettled := _collect(values, list(values), below, options)) and scan:
        _collect(values, unsettled, scan(unsettled), options)
    coloured = {at for at in values if any(is_state(value, options) for value in values[at])}
    bare = {at: n for at, n in bare.items() if at in values}
    states = {state.lower() for state in options.states}
    # A short header such as x or B is a light only if its column holds states, or if there are
    # several such headers and none of their columns holds numbers.
    shown = {at for at in bare if at in coloured or values[at] & states}
    if shown or (len(bare) > 1 and not any(v.isdecimal() for at in bare for v in values[at])):
        numbers |= {at: n for at, n in bare.items() if at in shown or not _has_digits(values[at])}
    numbers |= {at: numbered[at] for at in coloured - numbers.keys()}
    warnings = []
    lettered_p = [at for at in numbers if re.fullmatch(r"p\d+", words[at])]
    if lettered_p and min(numbers.values()) > PREFIXES["p"]:
        numbers |= {at: numbers[at] - PREFIXES["p"] for at in lettered_p}
        name = header[lettered_p[0]].strip()
        warnings.append(
            f"with no other phases beside them, columns like {name} were read as vehicle phases. "
            f"If they are pedestrian signals, undo the load and name each: --column {name}={name}."
        )
    _check_distinct(numbers, header, line)
    return Lights(dict(sorted(numbers.items())), tuple(warnings), is_guessed=True)


def _collect(
    values: dict[int, set[str]],
    unsettled: list[int],
    rows: Iterable[Sequence[str]],
    options: IngestOptions,
) -> list[int]:
    """Add to each column's values until it shows a state. Returns the columns that never do."""
    for row in rows:
        for at in unsettled:
            if at < len(row) and (value := row[at].strip().lower()) and value not in values[at]:
                values[at].add(value[:MAX_CELL_CHARS])
                if is_state(value, options) or len(values[at]) >= MOST_VALUES:
                    unsettled = [other for other in unsettled if other != at]
        if not unsettled:
            break
    return unsettled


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
                f"{number}. Name every light to read with --column NUMBER=HEADER.",
                line,
            )
