"""Turns what a feed shows into the events that a controller would have logged."""

from collections.abc import Iterator

from spat.messages.display import Display
from spat.spat_reader import LAST_PHASE, OVERLAPS, WALKS

# Time in tenths, code, parameter.
Event = tuple[int, int, int]

# The codes for lost and restored power stand for a feed: no interval across them is learned.
FEED_LOST, FEED_FOUND, CLOCK_SET = 182, 184, 181
ARROW_BEGINS, ARROW_ENDS = 32, 33
# A log has no code for a dark phase. The nearest is 12, which says that it is not being served.
_COLOUR_CODES = {
    0: {"green": 1, "yellow": 8, "red": 10, "dark": 12},
    WALKS: {"green": 21, "yellow": 22, "red": 23, "dark": 24},
    OVERLAPS: {"green": 61, "yellow": 63, "red": 64, "dark": 66},
}
_CALL, _CALL_DROPPED, _WALK_CALL = 43, 44, 45
# Each mode's code to begin, and its code and parameter to end. None repeats the start's.
_MODE_CODES = {
    "flash": (173, 173, 2),
    "manual_control": (178, 178, 0),
    "stop_time": (180, 180, 0),
    "preemption": (105, 111, None),
}
# A logged mode lapses after a time, in case its end was lost. A feed knows better.
_RENEW_MODES_DS = 6000


class Changes:
    def __init__(self) -> None:
        self._last = Display()
        self._heard_ds: int | None = None
        self._modes_said_ds = self._found_ds = 0

    def take(self, at_ds: int, display: Display) -> list[Event]:
        """The colours of a first display give no events: nobody saw them begin."""
        last, is_first = self._last, self._heard_ds is None
        self._last, self._heard_ds = display, at_ds
        is_due = is_first or (
            bool(display.modes) and at_ds >= self._modes_said_ds + _RENEW_MODES_DS
        )
        if display is last and not is_due:
            return []
        found = [*_calls(last, display, is_first)]
        if is_due or display.modes != last.modes:
            self._modes_said_ds = at_ds
            found += _modes(last, display, is_due)
        if not (is_first or "flash" in last.modes or "flash" in display.modes):
            found += _colours(last, display)
            # Datagrams that queued up in a gap arrive together, and their times are lost.
            if at_ds == self._found_ds and display.timed != last.timed:
                found.append((FEED_LOST, 0))
        self._found_ds = at_ds if is_first else self._found_ds
        events = [(at_ds, code, parameter) for code, parameter in found]
        return [(at_ds - 1, FEED_FOUND, 0), *events] if is_first else events

    def lose(self) -> list[Event]:
        heard_ds, self._heard_ds = self._heard_ds, None
        return [] if heard_ds is None else [(heard_ds, FEED_LOST, 0)]


def _colours(last: Display, display: Display) -> Iterator[tuple[int, int]]:
    if _has_phases(last) and not _has_phases(display):
        yield FEED_LOST, 0
    for light in sorted({*last.timed, *display.timed}):
        if (colour := display.timed.get(light, "dark")) != last.timed.get(light, "dark"):
            yield _COLOUR_CODES[light - light % 1000][colour], light % 1000
    for overlap in sorted(display.arrows ^ last.arrows):
        yield ARROW_BEGINS if overlap in display.arrows else ARROW_ENDS, overlap - OVERLAPS


def _has_phases(display: Display) -> bool:
    return any(light <= LAST_PHASE for light in display.timed)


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
