"""One intersection's stream of messages."""

from collections.abc import Callable

from spat.j2735 import Edition, Spat
from spat.messages.colours import ColourFilter
from spat.messages.composer import UNAVAILABLE, Composer, status_of
from spat.messages.end_times import Costs, EndTimes
from spat.messages.recent_accuracy import RecentAccuracy
from spat.messages.samples import SampledSignal
from spat.messages.tables import MessageTables
from spat.messages.timing import UNKNOWN, Timing
from spat.spat_reader import AFTER_PREEMPTION_DS, Answer

Revision = Callable[[dict[int, Answer], int], dict[int, Answer]]
_EQUAL_COSTS = Costs()


class Broadcast:
    """Takes one intersection's events in order of time, and gives a SPAT for any instant.

    Times are tenths of a second since 1970, as in the reader.
    """

    def __init__(
        self,
        tables: MessageTables,
        edition: Edition = Edition.Y2024,
        *,
        green_costs: Costs = _EQUAL_COSTS,
        red_costs: Costs = _EQUAL_COSTS,
    ) -> None:
        self.tables, self._edition = tables, edition
        self._costs = {"green": green_costs, "red": red_costs}
        self._composer = Composer(edition)
        self.restart()

    def restart(self) -> None:
        """Forget all events, as after a jump of the clock. The revision number keeps counting."""
        self._signal = SampledSignal(self.tables)
        # The modes at the previous message (None before the first), and whether one began at it.
        self._modes: set[str] | None = None
        self._is_mode_new = False
        self._recovered_ds = 0
        self._accuracy = RecentAccuracy()
        self._timed: dict[int, Timing] = {}
        self.take_up(self.tables)

    def take_up(self, tables: MessageTables) -> None:
        """Switch to other tables. The events seen are kept, and the bounds sent are forgotten."""
        self.tables = self._signal.tables = tables
        self._colour_filter = ColourFilter(tables)
        self._end_times = EndTimes(tables, self._costs, self._edition)

    def event(self, at_ds: int, code: int, parameter: int) -> None:
        self._signal.event(at_ds, code, parameter)

    def sample(self, at_ds: int, phase: int, colour: str) -> None:
        """Take a phase sample: green, yellow, red or dark."""
        self._signal.sample(at_ds, phase, colour)

    def show(self, at_ds: int, light: int, colour: str) -> None:
        """Set a light's colour, as if that colour began at `at_ds`."""
        self._signal.show(at_ds, light, colour)

    def message(self, now_ds: int) -> Spat:
        """The SPAT at `now_ds`. Pass in every event up to that time first.

        Later messages stay within the minimum and maximum end times that this one sends.
        """
        timings = self.timings(now_ds)
        movements = {
            number: self._composer.in_order(number, group.movement(timings), now_ds)
            for number, group in self.tables.groups.items()
        }
        modes = self._signal.modes(now_ds)
        if self._is_mode_new:
            # Receivers forget a bound only when the state changes. So send `unavailable` once,
            # which withdraws the bounds that were sent before the mode began.
            movements = dict.fromkeys(movements, UNAVAILABLE)
        is_known = any(timing is not UNKNOWN for timing in timings.values())
        status = status_of(modes, self._signal.is_fault(now_ds), is_known)
        return self._composer.compose(self.tables.reference, movements, status, 100 * now_ds)

    def timings(self, now_ds: int, revise: Revision | None = None) -> dict[int, Timing]:
        """The timing of each light.

        `revise` may change the reader's answers first. A live feed uses it to apply the
        controller's own minimum and maximum.
        """
        answers, modes = self._signal.answers(now_ds), self._follow_modes(now_ds)
        self._accuracy.adjust(answers, now_ds)
        # Just after a mode the controller may cut any phase short to get back in step, so the
        # learned minimums do not hold.
        for answer in answers.values() if now_ds < self._recovered_ds else ():
            answer.min_ds = None
        answers = revise(answers, now_ds) if revise else answers
        untimed = {light: UNKNOWN for light in self.tables.phases if self._signal.has_shown(light)}
        for phase, colour in self._signal.untimed(now_ds).items():
            # After a gap in the samples the phase is unknown for one message, to withdraw its
            # bounds. From then on it has a colour but no times.
            if answers.pop(phase, None) and colour and phase not in self._timed:
                untimed[phase] = Timing(colour)
        answers = self._colour_filter.plausible(answers, now_ds)
        self._timed = timings = self._end_times.update(answers, now_ds, self._signal.cleared_at)
        if "stop_time" in modes:
            return untimed | {p: Timing(t.state, t.started_ds) for p, t in timings.items()}
        cycle_length_s = self.tables.slot(self.tables.local_ds(now_ds))[0].cycle_length_s
        return untimed | {
            phase: timing._replace(next_green_ds=self._next_green(phase, timing, cycle_length_s))
            for phase, timing in timings.items()
        }

    def _follow_modes(self, now_ds: int) -> set[str]:
        modes = set(self._signal.modes(now_ds))
        self._is_mode_new = self._modes is not None and not modes <= self._modes
        self._modes = modes
        if self._is_mode_new:
            self._end_times.withdraw()
        if modes:
            self._recovered_ds = now_ds + AFTER_PREEMPTION_DS
        return modes

    def _next_green(self, phase: int, timing: Timing, cycle_length_s: int) -> int | None:
        """When the next green should start: the likely end, plus any yellow and red to come."""
        if timing.state == "red" or timing.likely_end_ds is None:
            return timing.likely_end_ds
        red_ds = self.tables.median_red_ds(cycle_length_s, phase)
        yellow_ds = (self.tables.phase(phase).yellow_ds or 0) if timing.state == "green" else 0
        return None if red_ds is None else timing.likely_end_ds + yellow_ds + red_ds
