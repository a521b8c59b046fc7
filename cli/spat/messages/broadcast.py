"""One intersection's stream of messages."""

from datetime import timedelta

from spat.j2735 import (
    HOUR_DS,
    Edition,
    EventState,
    IntersectionState,
    MovementState,
    Spat,
    Status,
    TimeChangeDetails,
    confidence_code,
    d_second,
    minute_of_year,
    time_mark,
)
from spat.messages.colours import Colours
from spat.messages.groups import FORBIDDEN
from spat.messages.promises import Costs, Promises, last_readable_ds
from spat.messages.samples import SampledPhase
from spat.messages.tables import MessageTables
from spat.messages.timing import UNKNOWN, Timing
from spat.spat_reader import EPOCH, Signal

_EVEN = Costs()
_MODE_BITS = {
    "flash": Status.STANDBY,
    "manual_control": Status.MANUAL,
    "preemption": Status.PREEMPT,
    "stop_time": Status.STOP_TIME,
}
# Between messages this far apart, a yellow may have come and gone.
_SHORTEST_YELLOW_DS = 30


class Broadcast:
    """Takes events in order of time, and gives a SPAT at any tick. Times are as in the reader."""

    def __init__(
        self,
        tables: MessageTables,
        edition: Edition = Edition.Y2024,
        *,
        green_costs: Costs = _EVEN,
        red_costs: Costs = _EVEN,
    ) -> None:
        self.tables, self._edition = tables, edition
        self._costs = {"green": green_costs, "red": red_costs}
        self._revision = 127
        self._content: object = None
        self._sent: dict[int, EventState] = {}
        self._sent_at = 0
        self.restart()

    def restart(self) -> None:
        """Forget all events, as after a jump of the clock. Only the revision counts on."""
        self._signal, self._colours = Signal(self.tables), Colours(self.tables)
        self._promises = Promises(self.tables, self._costs, self._edition)
        self._sampled: dict[int, SampledPhase] = {}

    def event(self, at_ds: int, code: int, parameter: int) -> None:
        self._signal.event(at_ds, code, parameter)

    def sample(self, at_ds: int, phase: int, colour: str) -> None:
        """Take a phase sample: green, yellow, red or dark."""
        sampled = self._sampled.setdefault(phase, SampledPhase())
        if sampled.take(at_ds, colour):
            self._signal.show(at_ds, phase, colour)

    def message(self, now_ds: int) -> Spat:
        """Give every event up to `now_ds` first. Later calls keep this one's promises."""
        timings = self._timings(now_ds)
        states: list[MovementState] = []
        for number, group in self.tables.groups.items():
            state, timing = group.movement(timings)
            is_adjacent = now_ds - self._sent_at < _SHORTEST_YELLOW_DS
            if is_adjacent and (self._sent.get(number), state) in FORBIDDEN:
                state, timing = EventState.UNAVAILABLE, UNKNOWN
            self._sent[number] = state
            details = self._details(timing, now_ds)
            states.append(
                {
                    "signalGroup": number,
                    "state-time-speed": [{"eventState": state.value, "timing": details}],
                }
            )
        self._sent_at = now_ds
        status = self._status(now_ds, any(t is not UNKNOWN for t in timings.values())).text
        if (status, states) != self._content:
            self._content, self._revision = (status, states), (self._revision + 1) % 128
        now = EPOCH + timedelta(milliseconds=100 * now_ds)
        minute = minute_of_year(now)
        intersection: IntersectionState = {
            "id": self.tables.reference,
            "revision": self._revision,
            "status": status,
            "moy": minute,
            "timeStamp": d_second(now),
            "states": states,
        }
        return {"timeStamp": minute, "intersections": [intersection]}

    def _timings(self, now_ds: int) -> dict[int, Timing]:
        answers = self._signal.answers(now_ds)
        untimed = {light: UNKNOWN for light in self.tables.phases if self._signal.has_shown(light)}
        for phase, sampled in self._sampled.items():
            if sampled.colour == "dark" or sampled.is_missing(now_ds):
                answers.pop(phase, None)
            elif not sampled.is_start_seen and phase in answers:
                del answers[phase]
                untimed[phase] = Timing(sampled.colour)
        answers = self._colours.believed(answers, now_ds)
        if modes := self._signal.modes(now_ds):
            self._promises.withdraw()
        timings = self._promises.renew(answers, now_ds, self._signal.cleared_at)
        if "stop_time" in modes:
            return untimed | {p: Timing(t.state, t.started_ds) for p, t in timings.items()}
        cycle_length_s = self.tables.slot(self.tables.local_ds(now_ds))[0].cycle_length_s
        return untimed | {
            phase: timing._replace(next_green_ds=self._next_green(phase, timing, cycle_length_s))
            for phase, timing in timings.items()
        }

    def _next_green(self, phase: int, timing: Timing, cycle_length_s: int) -> int | None:
        """The likely end, and then the colours still to come at their usual lengths."""
        if timing.state == "red" or timing.likely_end_ds is None:
            return timing.likely_end_ds
        red_ds = self.tables.median_red_ds(cycle_length_s, phase)
        yellow_ds = (self.tables.phase(phase).yellow_ds or 0) if timing.state == "green" else 0
        return None if red_ds is None else timing.likely_end_ds + yellow_ds + red_ds

    def _details(self, timing: Timing, now_ds: int) -> TimeChangeDetails:
        """The fields that CTI 4501 requires are always there, if only as unknown."""
        edition = self._edition
        details: TimeChangeDetails = {
            "startTime": time_mark(timing.started_ds, now_ds, edition),
            "minEndTime": time_mark(timing.min_end_ds, now_ds, edition),
            "maxEndTime": time_mark(timing.max_end_ds, now_ds, edition),
            "likelyTime": time_mark(timing.likely_end_ds, now_ds, edition),
        }
        is_timed = details["likelyTime"] < HOUR_DS
        if is_timed and (code := confidence_code(timing.confidence or 0)) is not None:
            details["confidence"] = code
        is_readable = (timing.next_green_ds or 0) <= last_readable_ds(now_ds, edition)
        details["nextTime"] = time_mark(
            timing.next_green_ds if is_readable else None, now_ds, edition
        )
        return details

    def _status(self, now_ds: int, is_known: bool) -> Status:
        status = Status.TRAFFIC_DEPENDENT if is_known else Status.NO_VALID_SPAT
        for mode in self._signal.modes(now_ds):
            is_fault = mode == "flash" and self._signal.is_fault(now_ds)
            status |= Status.FAILURE_FLASH if is_fault else _MODE_BITS[mode]
        return status
