"""The Traffic Signal Controller Broadcast Message: 241 bytes, or 245 with pedestrian calls."""

import struct
from collections.abc import Iterable
from functools import lru_cache

from spat.messages.display import Bounds, Display
from spat.roadside.reading import KINDS, Reading, UnusableError, colours_of, lights_in
from spat.spat_reader import OVERLAPS, WALKS

SHORT_FORM, LONG_FORM = 241, 245
_OPENING = b"\xcd\x10"
# 16 blocks. Each has its number, then a minimum and a maximum for that phase, walk and overlap.
_TIMES = struct.Struct(">" + "x6H" * 16)
_NUMBERS = bytes(range(1, 17))
# Bit masks: red, yellow and green for phases, walks and overlaps; then flashing phases and flashing
# overlaps. The status byte follows.
_MASKS = struct.Struct(">11HB")
_COLOURS = ("red", "yellow", "green")
_UNKNOWN = 0xFFFF
# Longer times are taken as unknown: a J2735 TimeMark reaches just under an hour ahead.
_FURTHEST_DS = 35_000
# For each status bit: its mode, and the parameter of the event that begins that mode. Fault flash
# (bit 2) comes last so that it overrides programmed flash (bit 7).
_MODE_BITS = {
    0: ("manual_control", 1),
    1: ("stop_time", 1),
    3: ("preemption", 1),
    7: ("flash", 3),
    2: ("flash", 5),
}
_PRIORITY_BIT = 4


def decode(data: bytes) -> Reading:
    """Raises UnusableError. A datagram has no checksum, so its framing and ranges are checked."""
    if len(data) < SHORT_FORM:
        raise UnusableError("short")
    numbers = data[2:210:13]
    is_numbered = numbers == _NUMBERS or numbers.rstrip(b"\0") == _NUMBERS[: max(numbers) or 1]
    second, ms = int.from_bytes(data[236:239]), int.from_bytes(data[239:241])
    is_framed = len(data) in (SHORT_FORM, LONG_FORM) and data.startswith(_OPENING)
    if not (is_framed and is_numbered and second <= 86_400 and ms < 1000):
        raise UnusableError("garbled")
    display, times, bounds = _display(data[210:233], data[241:]), _TIMES.unpack_from(data, 2), {}
    for light in display.colours:
        place = 6 * (light % 1000 - 1) + 2 * (light // 1000)
        low, high = times[place], times[place + 1]
        if low < _FURTHEST_DS:
            bounds[light] = Bounds(low, high if low <= high < _FURTHEST_DS else None)
    return Reading(display, bounds, 1000 * second + ms, counter=data[235])


@lru_cache(maxsize=1024)
def _display(state: bytes, calls: bytes) -> Display:
    *masks, flashing_phases, flashing_overlaps, status = _MASKS.unpack(state)
    colours: dict[int, str] = {}
    for kind, base in enumerate(KINDS):
        colours |= colours_of(base, *masks[3 * kind : 3 * kind + 3])
    return Display(
        colours,
        frozenset([*lights_in(flashing_phases), *lights_in(flashing_overlaps, OVERLAPS)]),
        frozenset(lights_in(int.from_bytes(calls[:2]) | int.from_bytes(calls[2:]), WALKS)),
        dict(mode for bit, mode in _MODE_BITS.items() if status >> bit & 1),
        bool(status >> _PRIORITY_BIT & 1),
    )


def encode(reading: Reading) -> bytes:
    """A datagram of 245 bytes. It cannot carry lights above number 16, or vehicle calls."""
    display, blocks = reading.display, b""
    for number in _NUMBERS:
        pairs = (reading.bounds.get(base + number, (None, None)) for base in KINDS)
        times = (_UNKNOWN if time is None else time for pair in pairs for time in pair)
        blocks += struct.pack(">B6H", number, *times)
    masks = [
        _mask((light for light, shown in display.colours.items() if shown == colour), base)
        for base in KINDS
        for colour in _COLOURS
    ]
    status = display.has_priority << _PRIORITY_BIT
    for bit, (mode, parameter) in _MODE_BITS.items():
        is_meant = mode != "flash" or display.is_fault == (parameter == 5)
        status |= (mode in display.modes and is_meant) << bit
    flashing = _mask(display.flashing, 0), _mask(display.flashing, OVERLAPS)
    second, ms = divmod(reading.time_of_day_ms or 0, 1000)
    plan, version = 0, 2 << 3
    return b"".join(
        [
            _OPENING + blocks + _MASKS.pack(*masks, *flashing, status),
            bytes([plan, version, reading.counter % 256]) + second.to_bytes(3) + ms.to_bytes(2),
            bytes(2) + _mask(display.calls, WALKS).to_bytes(2),
        ]
    )


def _mask(lights: Iterable[int], base: int) -> int:
    return sum(1 << light - base - 1 for light in lights if base < light <= base + 16)
