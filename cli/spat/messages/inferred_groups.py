"""Infers an intersection's signal groups from its live feed, for when it has no tables."""

from collections import Counter, defaultdict

from spat.messages.display import Display
from spat.messages.groups import Group
from spat.spat_reader import LAST_PHASE, OVERLAPS

# Controllers number a flashing arrow's overlap in one of two ways: like its left-turn phase, or 1
# to 4 for phases 1, 3, 5 and 7. Only these numbers can mean just one phase.
_UNAMBIGUOUS_ARROWS = (1, 5, 7)
# Such an overlap is not paired with its phase once it has flashed this often in that phase's green.
_CONTRADICTING_READINGS = 3
# Other pairings are inferred once the flashing has been seen paused in this many readings. The
# phase must be green in at least _MIN_PAUSED_PERCENT of those, and be green over
# _PAUSED_TO_FLASHING times as often during a pause as during the flashing.
_ENOUGH_READINGS = 10
_MIN_PAUSED_PERCENT = 80
_PAUSED_TO_FLASHING = 5


class InferredGroups:
    """Each vehicle phase is its own group, with the flashing arrow that shares its head."""

    def __init__(self) -> None:
        self.groups: dict[int, Group] = {}
        # For each overlap that has flashed, the number of readings in which each phase was green:
        # while the overlap was flashing, and while it had paused for a green arrow. The entry for
        # phase 0 is the total number of readings.
        self._flashing: dict[int, Counter[int]] = defaultdict(Counter)
        self._paused: dict[int, Counter[int]] = defaultdict(Counter)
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
                self._paused[overlap].update([0, *greens])
        for overlap in display.arrows:
            self._flashing.setdefault(overlap, Counter())

    def _phase_of(self, overlap: int) -> int:
        """The phase whose green stops this overlap's flashing, or 0 while that is not clear."""
        flashing, paused = self._flashing[overlap], self._paused[overlap]
        number = overlap - OVERLAPS
        if paused[0] < _ENOUGH_READINGS:
            is_own = number in _UNAMBIGUOUS_ARROWS and flashing[number] < _CONTRADICTING_READINGS
            return number if is_own else 0
        fitting = [
            phase
            for phase, n in paused.items()
            if phase and 100 * n >= _MIN_PAUSED_PERCENT * paused[0]
            if _PAUSED_TO_FLASHING * flashing[phase] < n
        ]
        named = [phase for phase in (number, 2 * number - 1) if phase in fitting]
        return named[0] if named else fitting[0] if len(fitting) == 1 else 0
