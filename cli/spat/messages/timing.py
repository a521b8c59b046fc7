"""What a message says of one phase or signal group."""

from typing import NamedTuple


class Timing(NamedTuple):
    """A light's state and times. Times are tenths of a second since 1970; None is unknown."""

    state: str
    started_ds: int | None = None
    min_end_ds: int | None = None
    likely_end_ds: int | None = None
    max_end_ds: int | None = None
    # The chance that the true end is within 2 s of the likely end.
    confidence: float | None = None
    next_green_ds: int | None = None


UNKNOWN = Timing("unknown")
