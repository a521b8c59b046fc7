"""Holds a live signal group's bounds to what its earlier messages said.

`promises` keeps the reader's bounds steady. A live message also carries bounds that it never saw:
the controller's, and those of tables since replaced.
"""

from spat.j2735 import EventState
from spat.messages.composer import UNAVAILABLE, Movement
from spat.messages.timing import Timing
from spat.spat_reader import YELLOW_GRACE_DS

# The controller counts from when it sent, and we from when we heard.
JITTER_DS = 3
# A red is known to outlast its max once its rival is still green a clearance before that.
_LONGEST_CLEARANCE_DS = 100
# A likely end that has to move further than this is not the one that the confidence was for.
_NEAR_DS = 10


def within(timing: Timing, low: int | None, high: int | None) -> Timing:
    """The timing with these bounds, and its likely end moved between them."""
    state, started, _, likely, _, confidence, next_green = timing
    is_inside = likely is None or (low or 0) <= likely <= min(high or likely, next_green or likely)
    if is_inside and low == timing.min_end_ds and high == timing.max_end_ds:
        return timing
    if likely is not None:
        moved = likely if low is None else max(likely, low)
        moved = moved if high is None else min(moved, high)
        confidence = confidence if abs(moved - likely) <= _NEAR_DS else None
        next_green = None if next_green is None else max(next_green + moved - likely, moved)
        likely = moved
    return Timing(state, started, low, likely, high, confidence, next_green)


class Ledger:
    """One group's bounds in its present state.

    A bound that is taken back must not be repeated, and may not move outward either. So the group
    is `unavailable` for one message, and then goes without that bound until its state changes.
    """

    def __init__(self) -> None:
        self.n_taken_back = 0
        self._state = EventState.UNAVAILABLE
        self._low: int | None = None
        self._high: int | None = None
        self._trusts_min = True

    def keep(self, movement: Movement, now_ds: int, is_firm: bool) -> Movement:
        """Firm bounds are facts, and can take a promise back. Others give way to it."""
        state, timing = movement
        is_new, self._state = state != self._state, state
        low, high = timing.min_end_ds, timing.max_end_ds
        if timing.state == "yellow":
            is_kept = self._fix(low if low == high else None, now_ds, is_new, is_firm)
            timing = timing if self._low else Timing("yellow", timing.started_ds)
        elif is_new:
            self._low, self._high, self._trusts_min, is_kept = low, high, True, True
            self._catch_up(now_ds)
        else:
            lead_ds = _LONGEST_CLEARANCE_DS * (timing.state == "red")
            is_kept = self._narrow(low, high, now_ds, now_ds + lead_ds, is_firm)
            self._catch_up(now_ds)
        if not is_kept:
            self.n_taken_back += 1
            return UNAVAILABLE
        return state, within(timing, self._low, self._high)

    def _fix(self, end: int | None, now_ds: int, is_new: bool, is_firm: bool) -> bool:
        """A yellow has one end, or none."""
        if is_new:
            self._low = self._high = end
        elif self._low is not None:
            is_moved = is_firm and end is not None and abs(end - self._low) > JITTER_DS
            if is_moved or now_ds > self._low + YELLOW_GRACE_DS:
                self._low = self._high = None
                return False
        return True

    def _narrow(
        self, low: int | None, high: int | None, now_ds: int, outrun_ds: int, is_firm: bool
    ) -> bool:
        is_kept = True
        if self._high is not None:
            is_later = high is None or high > self._high + JITTER_DS
            is_passed = max(now_ds, low or 0) > self._high
            if self._high < outrun_ds and (is_passed or (is_firm and is_later)):
                self._high = high
            elif is_firm and is_later:
                self._high, is_kept = None, False
            elif high is not None and (is_firm or high >= (self._low or 0)):
                self._high = min(self._high, high)
        if is_firm and max(now_ds, low or 0) < (self._low or 0) - JITTER_DS:
            self._low, self._trusts_min = now_ds, False
            return False
        if low is not None and self._trusts_min:
            self._low = max(self._low or 0, min(low, self._high or low))
        return is_kept

    def _catch_up(self, now_ds: int) -> None:
        """A mark in the past would be read as one in the next hour."""
        if self._low is not None:
            self._low = max(self._low, now_ds)
        if self._high is not None:
            self._high = max(self._high, self._low or now_ds)
