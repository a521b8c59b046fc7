"""The pipeline's input from a log: events or colour samples, some of which may be lost."""

from spat.messages.pauses import Pauses
from spat.messages.samples import SampledSignal
from spat.messages.scene import Scene
from spat.messages.tables import MessageTables
from spat.messages.timing import UNKNOWN, Timing

# A quiet stream of events looks the same as a dead one. After this long with no row, the colours
# are no longer confirmed.
_CONFIRMED_DS = 10
# They are unknown after an unusual pause, and after this long at the latest.
_LONGEST_WAIT_DS = 600


class LogInput:
    def __init__(self, tables: MessageTables) -> None:
        self.signal = SampledSignal(tables, tables.dark_at_rest)
        self._tables = tables
        self._pauses = Pauses()

    def take_up(self, tables: MessageTables) -> None:
        self._tables = self.signal.tables = tables
        self.signal.dark_at_rest = tables.dark_at_rest

    def event(self, at_ds: int, code: int, parameter: int) -> None:
        self._pauses.note_row(at_ds)
        self.signal.event(at_ds, code, parameter)

    def sample(self, at_ds: int, phase: int, colour: str) -> None:
        self._pauses.note_row(at_ds)
        self.signal.sample(at_ds, phase, colour)

    def scene(self, now_ds: int, is_waiting: bool = False) -> Scene:
        """`is_waiting` says that no row after `now_ds` has come to show that the log goes on."""
        signal = self.signal
        quiet_ds = now_ds - (self._pauses.last_row_ds or 0) if is_waiting else 0
        if quiet_ds > min(self._pauses.longest_wait_ds(), _LONGEST_WAIT_DS):
            return Scene({}, {})
        modes = signal.modes(now_ds)
        lights = {light: UNKNOWN for light in self._tables.phases if signal.has_shown(light)}
        for light, (state, started_ds) in signal.colours(now_ds).items():
            is_over = self._is_over(light, state, started_ds, now_ds)
            # An event log has no code for a dark phase.
            state = "dark" if state == "red" and light in signal.dark_at_rest else state
            lights[light] = UNKNOWN if is_over else Timing(state, started_ds)
        for phase, sampled in signal.sampled.items():
            is_known = sampled.is_current(now_ds) or (
                lights.get(phase, UNKNOWN) is not UNKNOWN and not sampled.is_missing(now_ds)
            )
            state = signal.states[phase].removeprefix("permissive_")
            is_known = is_known and state not in ("flash", "unavailable")
            lights[phase] = Timing(state, sampled.started_ds) if is_known else UNKNOWN
        permissive = {p for p, state in signal.states.items() if state.startswith("permissive_")}
        return Scene(lights, modes, {}, permissive, is_confirmed=quiet_ds <= _CONFIRMED_DS)

    def _is_over(self, light: int, state: str, started_ds: int, now_ds: int) -> bool:
        """Whether a colour must have ended, although the row that says so was lost."""
        if state != "green":
            return state == "yellow" and self.signal.yellow(light, now_ds).is_overdue
        # A green that began with a conflicting one has had no time to end and clear. The log
        # really shows both.
        cleared_ds = started_ds + self._tables.clearance_ds(light)
        starts = self.signal.turned_green_at
        return any(starts.get(p, 0) > cleared_ds for p in self._tables.rivals.get(light, ()))
