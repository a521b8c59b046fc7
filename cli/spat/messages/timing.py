"""What a message says of one light or signal group."""

from typing import NamedTuple

# If the likely end has to move further than this, its confidence no longer applies.
_LONGEST_MOVE_DS = 10


class Timing(NamedTuple):
    """A light's state and times. Times are tenths of a second since 1970; None is unknown.

    The state is green, yellow, red, dark, flashing_red, flashing_yellow or unknown.
    """

    state: str
    started_ds: int | None = None
    min_end_ds: int | None = None
    likely_end_ds: int | None = None
    max_end_ds: int | None = None
    # The chance that the true end is within 2 s of the likely end.
    confidence: float | None = None
    next_green_ds: int | None = None

    @property
    def interval(self) -> tuple[str, int | None]:
        """Two timings of a light are of the same interval if this is equal."""
        return self.state, self.started_ds

    def within(self, low: int | None, high: int | None) -> "Timing":
        """The timing with this minimum and maximum, and its likely end moved between them."""
        state, started, _, likely, _, confidence, next_green = self
        if likely is not None:
            moved = max(likely, low or likely)
            moved = min(moved, high or moved)
            confidence = confidence if abs(moved - likely) <= _LONGEST_MOVE_DS else None
            likely, next_green = moved, next_green and next_green + moved - likely
        return Timing(state, started, low, likely, high, confidence, next_green)


UNKNOWN = Timing("unknown")
