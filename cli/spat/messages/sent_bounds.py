"""Keeps a live signal group's minimum and maximum consistent with those already sent.

`end_times` does this for the learned bounds. A live message also carries bounds that `end_times`
does not know of: the controller's own, and those sent from tables that have since been replaced.
"""

from spat.j2735 import EventState
from spat.messages.composer import UNAVAILABLE, Movement
from spat.messages.timing import Timing
from spat.spat_reader import YELLOW_GRACE_DS

# The controller counts from when it sent a datagram, and spat from when it arrived. So a bound that
# moves by this much or less has not really moved.
JITTER_DS = 3
# If a conflicting phase is still green one clearance before a red's maximum, the red is bound to
# outlast that maximum. So a red's maximum may be replaced this long before it is reached.
_LONGEST_CLEARANCE_DS = 100
# If the likely end has to move further than this, its confidence no longer applies.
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


class SentBounds:
    """The minimum and maximum end times sent for one signal group in its present state.

    Receivers expect these only to narrow. A bound that turns out wrong can be neither repeated nor
    widened, so it is withdrawn: the group is `unavailable` for one message, and then goes without
    that bound until its state changes.
    """

    def __init__(self) -> None:
        self.n_taken_back = 0
        self._state = EventState.UNAVAILABLE
        self._low: int | None = None
        self._high: int | None = None
        self._takes_min = True

    def constrain(self, movement: Movement, now_ds: int, is_authoritative: bool) -> Movement:
        """The movement with bounds that agree with those already sent, or else `unavailable`.

        `is_authoritative` says that the new bounds come from the controller or from a mode. If
        those contradict a bound that was sent, it is withdrawn. Learned bounds are adjusted to fit
        it instead.
        """
        state, timing = movement
        is_new, self._state = state != self._state, state
        low, high = timing.min_end_ds, timing.max_end_ds
        if timing.state == "yellow":
            is_kept = self._fix_yellow_end(
                low if low == high else None, now_ds, is_new, is_authoritative
            )
            timing = timing if self._low else Timing("yellow", timing.started_ds)
        elif is_new:
            self._low, self._high, self._takes_min, is_kept = low, high, True, True
            self._catch_up(now_ds)
        else:
            lead_ds = _LONGEST_CLEARANCE_DS * (timing.state == "red")
            is_kept = self._narrow(low, high, now_ds, now_ds + lead_ds, is_authoritative)
            self._catch_up(now_ds)
        if not is_kept:
            self.n_taken_back += 1
            return UNAVAILABLE
        return state, within(timing, self._low, self._high)

    def _fix_yellow_end(
        self, end: int | None, now_ds: int, is_new: bool, is_authoritative: bool
    ) -> bool:
        """A yellow has one fixed end or none. Returns False if that end must be withdrawn."""
        if is_new:
            self._low = self._high = end
        elif self._low is not None:
            is_moved = is_authoritative and end is not None and abs(end - self._low) > JITTER_DS
            if is_moved or now_ds > self._low + YELLOW_GRACE_DS:
                self._low = self._high = None
                return False
        return True

    def _narrow(
        self, low: int | None, high: int | None, now_ds: int, outrun_ds: int, is_authoritative: bool
    ) -> bool:
        """Tighten the bounds of a green or a red. Returns False if one must be withdrawn.

        A maximum earlier than `outrun_ds` is about to be passed, and may simply be replaced.
        """
        is_kept = True
        if self._high is not None:
            is_later = high is None or high > self._high + JITTER_DS
            is_passed = max(now_ds, low or 0) > self._high
            if self._high < outrun_ds and (is_passed or (is_authoritative and is_later)):
                self._high = high
            elif is_authoritative and is_later:
                self._high, is_kept = None, False
            elif high is not None and (is_authoritative or high >= (self._low or 0)):
                self._high = min(self._high, high)
        if is_authoritative and max(now_ds, low or 0) < (self._low or 0) - JITTER_DS:
            self._low, self._takes_min = now_ds, False
            return False
        if low is not None and self._takes_min:
            self._low = max(self._low or 0, min(low, self._high or low))
        return is_kept

    def _catch_up(self, now_ds: int) -> None:
        """Move past bounds up to now: receivers would read them as times in the next hour."""
        if self._low is not None:
            self._low = max(self._low, now_ds)
        if self._high is not None:
            self._high = max(self._high, self._low or now_ds)
