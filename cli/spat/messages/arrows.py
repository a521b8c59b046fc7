"""Finds each flashing yellow arrow's overlap and turn phase, as int_flashing_yellow_arrows does.

Tables already know them. This is for a live feed with no tables, and for `spat play`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from spat.spat_reader import LAST_PHASE, LIGHT_EVENTS, OVERLAP_WALKS, OVERLAPS

ARROW_BEGINS, ARROW_ENDS = 32, 33
# Each is the var of that name in dbt_project.yml, which says what it does.
ARROW_MATCH_DS, ARROW_MATCH_PERCENT, ARROW_TIE_PERCENT = 3, 50, 90
# SQL looks at the whole window. A stream keeps this many events, which is some ten cycles.
N_EVENTS = 500

# For each light, the times at which it turned each colour.
_Changes = Mapping[int, Mapping[str, set[int]]]


class Head(NamedTuple):
    overlap: int
    phase: int
    # False if the events fit no phase, or several equally well, so that `phase` is a guess.
    is_phase_seen: bool


def find_heads(events: Iterable[tuple[int, int, int]]) -> dict[int, Head]:
    """The head of each arrow that has flashed, by the arrow's number."""
    begins, ends = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    changes: dict[int, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for at_ds, code, number in events:
        if code in (ARROW_BEGINS, ARROW_ENDS):
            (begins if code == ARROW_BEGINS else ends)[number].add(at_ds)
        elif code in LIGHT_EVENTS:
            base, colour = LIGHT_EVENTS[code]
            changes[base + number][colour].add(at_ds)
    overlaps = {light: own for light, own in changes.items() if OVERLAPS < light < OVERLAP_WALKS}
    phases = {light: own for light, own in changes.items() if light <= LAST_PHASE}
    heads = {}
    for arrow, began in begins.items():
        # The overlap turns green when the flashing begins. The turn phase may turn green when the
        # flashing ends, and it turns yellow with the overlap's other yellows.
        overlap, _ = _partner(arrow, {"green": _near(began)}, overlaps)
        ended = _near(ends[arrow])
        yellows = overlaps[overlap]["yellow"] - ended if overlap else set()
        phase, is_seen = _partner(arrow, {"green": ended, "yellow": _near(yellows)}, phases)
        heads[arrow] = Head(overlap or OVERLAPS + arrow, phase or arrow, is_seen)
    return heads


def _partner(arrow: int, cues: Mapping[str, set[int]], lights: _Changes) -> tuple[int | None, bool]:
    """The light that most often takes a colour at one of its cues, and whether that is clear."""
    counts = {}
    for light, own in lights.items():
        matches = {colour: len(own[colour] & times) for colour, times in cues.items()}
        n_changes = max((len(own[colour]) for colour, n in matches.items() if n), default=0)
        if 100 * sum(matches.values()) > ARROW_MATCH_PERCENT * n_changes:
            counts[light] = sum(matches.values())
    best = [i for i, n in counts.items() if 100 * n >= ARROW_TIE_PERCENT * max(counts.values())]
    # An arrow has the number of its phase, or arrows 1 to 4 stand for phases 1, 3, 5 and 7.
    named = [i for i in best if i % 1000 == arrow] or [i for i in best if i == 2 * arrow - 1]
    found = min(named or best, key=lambda light: (-counts[light], light), default=None)
    return found, bool(named) or len(best) == 1


def _near(times: Iterable[int]) -> set[int]:
    return {at + step for at in times for step in range(-ARROW_MATCH_DS, ARROW_MATCH_DS + 1)}
