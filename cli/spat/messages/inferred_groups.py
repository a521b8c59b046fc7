"""Infers an intersection's signal groups from its live feed, for when no bundle is given."""

from collections import Counter, deque
from collections.abc import Sequence

from spat.messages.arrows import N_EVENTS, find_heads
from spat.messages.display import Display
from spat.messages.groups import Group
from spat.spat_reader import LAST_PHASE, OVERLAPS

# Controllers number an arrow like its left-turn phase, or 1 to 4 for phases 1, 3, 5 and 7. Only
# these numbers can mean just one phase, so only they are paired before the feed has shown how.
_UNAMBIGUOUS_ARROWS = (1, 5, 7)
# Such a guess is dropped once the arrow has flashed in this many readings of that phase's green.
_ENOUGH_CONTRADICTIONS = 3


class InferredGroups:
    """Each vehicle phase is its own group, with the flashing arrow that shares its head."""

    def __init__(self) -> None:
        self.groups: dict[int, Group] = {}
        self._events: deque[tuple[int, int, int]] = deque(maxlen=N_EVENTS)
        # Each arrow's phase, once the feed has shown it.
        self._phases: dict[int, int] = {}
        # For each arrow that has flashed, the readings in which the phase of its number was green.
        self._contradictions: Counter[int] = Counter()

    def see(self, display: Display, events: Sequence[tuple[int, int, int]]) -> None:
        for overlap in display.arrows:
            arrow = overlap - OVERLAPS
            self._contradictions[arrow] += display.timed.get(arrow) == "green"
        self._events.extend(events)
        if events and self._contradictions:
            heads = find_heads(self._events)
            self._phases |= {n: head.phase for n, head in heads.items() if head.is_phase_seen}
        guesses = {
            arrow: arrow
            for arrow, n in self._contradictions.items()
            if arrow in _UNAMBIGUOUS_ARROWS and n < _ENOUGH_CONTRADICTIONS
        }
        overlaps = {phase: OVERLAPS + arrow for arrow, phase in (guesses | self._phases).items()}
        self.groups = {
            phase: Group(phase, overlaps.get(phase), phase in overlaps)
            for phase in sorted({*self.groups, *display.colours, *overlaps})
            if phase < LAST_PHASE
        }
