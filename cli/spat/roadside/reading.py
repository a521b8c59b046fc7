"""What one datagram or one poll tells."""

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
    # The low byte of its up-time in tenths.
    counter: int = 0


def lights_in(mask: int, base: int = 0) -> Iterator[int]:
    """The lights of one kind that a mask names. Its lowest bit is number 1."""
    return (base + bit + 1 for bit in range(mask.bit_length()) if mask >> bit & 1)


def colours_of(base: int, reds: int, yellows: int, greens: int) -> dict[int, str]:
    """The colours of one kind of light. One that is green and also not has none."""
    doubtful = greens & (reds | yellows)
    if doubtful and not base:
        raise UnusableError("garbled")
    # A pedestrian clearance lights the don't walk. A red and amber still means stop.
    reds, yellows = (reds & ~yellows, yellows) if base == WALKS else (reds, yellows & ~reds)
    masks = {"red": reds, "yellow": yellows, "green": greens}
    return {light: c for c, mask in masks.items() for light in lights_in(mask & ~doubtful, base)}


def around(difference_ms: int) -> int:
    """The difference of two times of day, the short way round the clock."""
    return (difference_ms + DAY_MS // 2) % DAY_MS - DAY_MS // 2
