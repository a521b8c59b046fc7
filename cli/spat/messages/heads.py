"""The signal groups of an intersection that has no tables, from what its feed shows."""

from collections import Counter, defaultdict

from spat.messages.display import Display
from spat.messages.groups import Group
from spat.spat_reader import LAST_PHASE, OVERLAPS

# An arrow has the number of its phase, or arrows 1 to 4 stand for phases 1, 3, 5 and 7. Only
# these numbers can mean nothing but their own left turn.
_PLAIN_ARROWS = (1, 5, 7)
_ENOUGH_SIGHTINGS = 10


class Heads:
    """Each vehicle phase is its own group, with the flashing arrow that shares its head."""

    def __init__(self) -> None:
        self.groups: dict[int, Group] = {}
        # For each overlap that has flashed: how often a phase was green while that was flashing,
        # and while it gave way to a green arrow. Phase 0 counts every sighting.
        self._flashing: dict[int, Counter[int]] = defaultdict(Counter)
        self._given_way: dict[int, Counter[int]] = defaultdict(Counter)
        self._display = Display()

    def see(self, display: Display) -> None:
        if display.modes.keys() <= {"flash"}:
            self._count(display)
        if display is not self._display or self._flashing:
            self._display = display
            arrows = {self._phase_of(overlap): overlap for overlap in self._flashing}
            phases = {*self.groups, *display.colours, *arrows}
            self.groups = {
                phase: Group(phase, arrows.get(phase), phase in arrows)
                for phase in sorted(phases)
                if 0 < phase < LAST_PHASE
            }

    def _count(self, display: Display) -> None:
        overlaps = {*self._flashing, *display.arrows}
        greens = [p for p, c in display.timed.items() if c == "green" and p < LAST_PHASE]
        for overlap in overlaps if greens else ():
            if overlap in display.arrows:
                self._flashing[overlap].update([0, *greens])
            elif display.colours.get(overlap) in (None, "green"):
                self._given_way[overlap].update([0, *greens])
        for overlap in display.arrows:
            self._flashing.setdefault(overlap, Counter())

    def _phase_of(self, overlap: int) -> int:
        """The phase whose green stops the flashing; 0 while that is in doubt."""
        flashing, given_way = self._flashing[overlap], self._given_way[overlap]
        number = overlap - OVERLAPS
        if given_way[0] < _ENOUGH_SIGHTINGS:
            return number if number in _PLAIN_ARROWS and flashing[number] < 3 else 0
        fitting = [
            phase
            for phase, n in given_way.items()
            if phase and 10 * n >= 8 * given_way[0] and 5 * flashing[phase] < n
        ]
        named = [phase for phase in (number, 2 * number - 1) if phase in fitting]
        return named[0] if named else fitting[0] if len(fitting) == 1 else 0
