"""A reading: the content of one datagram or one SNMP poll."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from spat.messages.display import Bounds, Display
from spat.spat_reader import OVERLAPS, WALKS

DAY_MS = 86_400_000
KINDS = (0, WALKS, OVERLAPS)


class UnusableError(ValueError):
    """A reading that must be skipped. The argument is the name under which it is counted."""


class Reading(NamedTuple):
    display: Display
    bounds: Mapping[int, Bounds]
    # The controller's clock: its local time of day, or milliseconds from 1970.
    time_of_day_ms: int | None = None
    utc_ms: int | None = None
    # The low byte of the controller's up-time, in tenths of a second.
    counter: int = 0


def lights_in(mask: int, base: int = 0) -> Iterator[int]:
    """The lights whose bits are set. The lowest bit is light `base` + 1."""
    return (base + bit + 1 for bit in range(mask.bit_length()) if mask >> bit & 1)


def colours_of(base: int, reds: int, yellows: int, greens: int) -> dict[int, str]:
    """The colours of one kind of light, from its three bit masks.

    A walk or overlap that is green and also red or yellow is unknown. A vehicle phase in that
    state makes the whole reading unusable.
    """
    doubtful = greens & (reds | yellows)
    if doubtful and not base:
        raise UnusableError("garbled")
    # If red and yellow are both set, a walk is in its clearance (flashing don't walk), and a
    # vehicle light shows red and amber, which still means stop.
    reds, yellows = (reds & ~yellows, yellows) if base == WALKS else (reds, yellows & ~reds)
    masks = {"red": reds, "yellow": yellows, "green": greens, "unknown": doubtful}
    return {light: colour for colour, mask in masks.items() for light in lights_in(mask, base)}


def wrap_half_day(difference_ms: int) -> int:
    """Wrap a difference between two times of day into the range from -12 to +12 hours."""
    return (difference_ms + DAY_MS // 2) % DAY_MS - DAY_MS // 2
