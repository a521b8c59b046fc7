"""Turns the status bits of recorded SPaT into the events with which a controller logs its modes."""

import re
from array import array
from collections.abc import Collection, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

# The bits of J2735's IntersectionStatusObject, from the most significant.
_NAMES = """manualControlIsEnabled stopTimeIsActivated failureFlash preemptIsActive
    signalPriorityIsActive fixedTimeOperation trafficDependentOperation standbyOperation failureMode
    off recentMAPmessageUpdate recentChangeInMAPassignedLanesIDsUsed noValidMAPisAvailableAtThisTime
    noValidSPATisAvailableAtThisTime"""
_BITS = {name.lower(): 0x8000 >> place for place, name in enumerate(_NAMES.split())}
_MANUAL, _STOP_TIME, _FAILURE_FLASH, _PREEMPT, _STANDBY = 0x8000, 0x4000, 0x2000, 0x1000, 0x0100
_FAILURE_MODE, _OFF, _NO_VALID_SPAT = 0x0080, 0x0040, 0x0004

_MINUTE_US = 60_000_000
# The build ends a mode after a time limit, so its start is repeated this often while it lasts.
_RENEW_US = 10 * _MINUTE_US
# Some units never clear a bit. One that is set all through a file is believed only if the lights
# stand still for this long, and none is believed for longer than _LONGEST_US while they change.
_STILL_US, _LONGEST_US = 2 * _MINUTE_US, 6 * 60 * _MINUTE_US
# A preempt's input going off also cuts short a preemption that begins up to this much later. The
# build has it as the var `early_release_ds`.
_EARLY_RELEASE_US = _MINUTE_US

# Microseconds since 1970, code, parameter.
Event = tuple[int, int, int]


class _Mode(NamedTuple):
    name: str
    # Its bits, and the code and parameter that each begins it with. The first that is set is used.
    starts: dict[int, tuple[int, int]]
    end: tuple[int, int]
    # What ends it, should an earlier file have left it on.
    is_off: tuple[int, int] | None


_FLASH = _Mode("flash", {_FAILURE_FLASH: (173, 5), _STANDBY: (173, 3)}, (173, 2), (173, 2))
# An exit (111) would mark the time around it as disturbed. "Input off" (104) marks nothing.
_PREEMPTION = _Mode("preempt", {_PREEMPT: (105, 1)}, (111, 1), (104, 1))
_MODES = (
    _FLASH,
    _PREEMPTION,
    _Mode("manual control", {_MANUAL: (178, 1)}, (178, 0), (178, 0)),
    _Mode("stop time", {_STOP_TIME: (180, 1)}, (180, 0), (180, 0)),
    # The colours cannot be believed. As in a gap in a feed, power failure and return mark that.
    _Mode(
        "failure", dict.fromkeys((_FAILURE_MODE, _OFF, _NO_VALID_SPAT), (182, 0)), (184, 0), None
    ),
)


class _Message(NamedTuple):
    at_us: int
    bits: int
    states_hash: int


def status_bits(status: object) -> int | None:
    """The 16 bits, from hex, binary or the bits' names. None if the spelling is unknown."""
    if isinstance(status, dict):
        if "value" in status:
            return status_bits(status["value"])
        if list(status.values()) == [None]:  # XML's <name/>
            return _named(status)
        flags = {name: str(flag).lower() for name, flag in status.items()}
        if not set(flags.values()) <= {"true", "false", "1", "0", "none"}:
            return None
        return _named([name for name, flag in flags.items() if flag in ("true", "1")])
    if isinstance(status, list):
        return _named(status)
    text = "".join(str(status).split())
    if re.fullmatch("[01]{14,16}|0", text):
        return int(text.ljust(16, "0"), 2)
    if not isinstance(status, str):
        return None  # Writers of a plain number disagree on which end is bit 0.
    return int(text, 16) if re.fullmatch("(0x)?[0-9A-Fa-f]{4}", text) else _named([text])


def _named(names: Collection[object]) -> int | None:
    words = {re.sub("[_ -]", "", str(name)).lower() for name in names}
    return sum(_BITS[word] for word in words) if words <= _BITS.keys() else None


class RecordedModes:
    """One signal's messages in one file, in any order."""

    def __init__(self) -> None:
        self._columns = array("q"), array("H"), array("q")
        # The modes whose bit was passed over as stuck. `events` fills it.
        self.stuck: set[str] = set()

    def add(self, at_us: int, bits: int, states: tuple[str, ...], *, has_colour: bool) -> None:
        if has_colour:  # A signal that shows green, yellow or red is not in flash.
            bits |= _FAILURE_MODE if bits & _FAILURE_FLASH else 0
            bits &= ~(_FAILURE_FLASH | _STANDBY)
        for column, value in zip(self._columns, (at_us, bits, hash(states)), strict=True):
            column.append(value)

    def events(self) -> list[Event]:
        messages = sorted(map(_Message, *self._columns))
        return sorted(event for mode in _MODES for event in self._events(mode, messages))

    def _events(self, mode: _Mode, messages: list[_Message]) -> Iterator[Event]:
        mask = sum(mode.starts)
        runs = [(bits, list(run)) for bits, run in groupby(messages, lambda m: m.bits & mask)]
        is_on = False
        for number, (bits, run) in enumerate(runs):
            at_us = run[0].at_us
            if bits and mode is not _FLASH and _is_stuck(run, is_whole_file=len(runs) == 1):
                self.stuck.add(mode.name)
            elif bits:
                is_on = True
                start = next(event for bit, event in mode.starts.items() if bit & bits)
                yield from ((due_us, *start) for due_us in _renewals(run))
            elif is_on:
                is_on = False
                yield at_us, *mode.end
            elif number == 0 and mode.is_off:
                is_entered_soon = runs[1:] and runs[1][1][0].at_us - at_us <= _EARLY_RELEASE_US
                if not (mode is _PREEMPTION and is_entered_soon):
                    yield at_us, *mode.is_off


def _is_stuck(run: list[_Message], *, is_whole_file: bool) -> bool:
    length_us = run[-1].at_us - run[0].at_us
    if any(one.states_hash != later.states_hash for one, later in pairwise(run)):
        return is_whole_file or length_us > _LONGEST_US
    return is_whole_file and length_us < _STILL_US


def _renewals(run: list[_Message]) -> Iterator[int]:
    due_us = run[0].at_us
    for message in run:
        if message.at_us >= due_us:
            yield message.at_us
            due_us = message.at_us + _RENEW_US
