"""Turns what a feed shows into the events that a controller would have logged."""

from collections import deque
from collections.abc import Iterator
from statistics import median_low
from typing import NamedTuple

from spat.messages.arrows import ARROW_BEGINS, ARROW_ENDS
from spat.messages.display import Display
from spat.spat_reader import LAST_PHASE, OVERLAPS, PATTERN, WALKS

# Time in tenths, code, parameter.
Event = tuple[int, int, int]

# A lost feed is logged with the codes for power failure and power restored, so that no interval
# across the gap is used for training.
FEED_LOST, FEED_FOUND, CLOCK_SET = 182, 184, 181
# There is no event code for a dark phase. The nearest is 12, phase inactive.
_COLOUR_CODES = {
    0: {"green": 1, "yellow": 8, "red": 10, "dark": 12},
    WALKS: {"green": 21, "yellow": 22, "red": 23, "dark": 24},
    OVERLAPS: {"green": 61, "yellow": 63, "red": 64, "dark": 66},
}
_CALL, _CALL_DROPPED, _WALK_CALL = 43, 44, 45
# For each mode: the code that begins it, the code that ends it, and the parameter of that end. None
# means the same parameter as at the start.
_MODE_CODES = {
    "flash": (173, 173, 2),
    "manual_control": (178, 178, 0),
    "stop_time": (180, 180, 0),
    "preemption": (105, 111, None),
}
# Whoever reads the log ends a mode after a time limit, in case its end event was lost. So while a
# mode lasts, its start event is repeated this often.
_RENEW_MODES_DS = 6000
# A change is timed only roughly if the gap before it is over _GAP_RATIO times the median of the
# last _N_GAPS between readings. So one lost reading does no harm, and two in a row do.
_GAP_RATIO, _N_GAPS = 2, 9


class Change(NamedTuple):
    events: list[Event]
    # If a colour changed while readings were missed: the events that mark that time as a gap.
    gap: list[Event]


class Changes:
    def __init__(self) -> None:
        self._last = Display()
        self._heard_ds: int | None = None
        self._gaps = deque([1], maxlen=_N_GAPS)
        self._modes_said_ds = 0

    def take(self, at_ds: int, display: Display) -> Change:
        """The events that lead from the last display to this one.

        The colours of the first display give no events, because their start times are unknown.
        """
        last, last_ds, is_first = self._last, self._heard_ds, self._heard_ds is None
        self._last, self._heard_ds = display, at_ds
        gap = []
        if last_ds is not None:
            is_changed = display is not last and display.timed != last.timed
            if is_changed and at_ds - last_ds > _GAP_RATIO * median_low(self._gaps):
                gap = [(last_ds, FEED_LOST, 0), (at_ds, FEED_FOUND, 0)]
            self._gaps.append(max(at_ds - last_ds, 1))
        is_due = is_first or (
            bool(display.modes) and at_ds >= self._modes_said_ds + _RENEW_MODES_DS
        )
        if display is last and not is_due:
            return Change([], [])
        found = [*_calls(last, display, is_first)]
        if display.pattern is not None and (is_first or display.pattern != last.pattern):
            found.append((PATTERN, display.pattern))
        if is_due or display.modes != last.modes:
            self._modes_said_ds = at_ds
            found += _modes(last, display, is_due)
        if not (is_first or "flash" in last.modes or "flash" in display.modes):
            found += _colours(last, display)
        events = [(at_ds, code, parameter) for code, parameter in found]
        return Change([(at_ds - 1, FEED_FOUND, 0), *events] if is_first else events, gap)

    def lose(self) -> list[Event]:
        heard_ds, self._heard_ds = self._heard_ds, None
        return [] if heard_ds is None else [(heard_ds, FEED_LOST, 0)]


def _colours(last: Display, display: Display) -> Iterator[tuple[int, int]]:
    if last.has_phases and not display.has_phases:
        yield FEED_LOST, 0
    for light in sorted({*last.timed, *display.timed}):
        if (colour := display.timed.get(light, "dark")) != last.timed.get(light, "dark"):
            yield _COLOUR_CODES[light - light % 1000][colour], light % 1000
    for overlap in sorted(display.arrows ^ last.arrows):
        yield ARROW_BEGINS if overlap in display.arrows else ARROW_ENDS, overlap - OVERLAPS


def _calls(last: Display, display: Display, is_first: bool) -> Iterator[tuple[int, int]]:
    for light in sorted(display.calls if is_first else display.calls - last.calls):
        yield _CALL if light <= LAST_PHASE else _WALK_CALL, light % 1000
    for light in sorted(last.calls - display.calls):
        if light <= LAST_PHASE:
            yield _CALL_DROPPED, light


def _modes(last: Display, display: Display, is_due: bool) -> Iterator[tuple[int, int]]:
    for mode, (begins, ends, end_parameter) in _MODE_CODES.items():
        if mode in display.modes:
            if is_due or display.modes[mode] != last.modes.get(mode):
                yield begins, display.modes[mode]
        elif mode in last.modes:
            yield ends, last.modes[mode] if end_parameter is None else end_parameter
