"""A signal group's movement, from the one or two lights that it follows."""

from collections.abc import Mapping
from typing import NamedTuple

from spat.j2735 import EventState
from spat.messages.timing import UNKNOWN, Timing

_EITHER = {"red": EventState.RED, "unknown": EventState.UNAVAILABLE}
_PROTECTED = _EITHER | {"green": EventState.PROTECTED_GREEN, "yellow": EventState.PROTECTED_YELLOW}
_PERMISSIVE = _EITHER | {
    "green": EventState.PERMISSIVE_GREEN,
    "yellow": EventState.PERMISSIVE_YELLOW,
}


_GREENS = (EventState.PROTECTED_GREEN, EventState.PERMISSIVE_GREEN)
_YELLOWS = (EventState.PROTECTED_YELLOW, EventState.PERMISSIVE_YELLOW)
# The changes of state that the USDOT conflict monitor reports as faults.
FORBIDDEN = {
    *((green, EventState.RED) for green in _GREENS),
    *((EventState.RED, yellow) for yellow in _YELLOWS),
    *((EventState.PERMISSIVE_YELLOW, state) for state in (*_GREENS, EventState.PROTECTED_YELLOW)),
    (EventState.PERMISSIVE_GREEN, EventState.PROTECTED_YELLOW),
    (EventState.PROTECTED_GREEN, EventState.PERMISSIVE_YELLOW),
    (EventState.PROTECTED_YELLOW, EventState.PROTECTED_GREEN),
    (EventState.PROTECTED_YELLOW, EventState.PERMISSIVE_YELLOW),
}


class Group(NamedTuple):
    """The lights that a signal group follows. With both, it is a protected-permissive turn."""

    protected: int | None
    permissive: int | None
    # If true, the permissive light is the overlap that drives the head's flashing yellow arrow.
    has_flashing_arrow: bool = False

    def movement(self, timings: Mapping[int, Timing]) -> tuple[EventState, Timing]:
        """The group's state and timing.

        A light that has shown no colour yet is missing from `timings`. One whose colour is in doubt
        is UNKNOWN there.
        """
        arrow, ball = (timings.get(light or 0, UNKNOWN) for light in self[:2])
        if self.protected not in timings and self.permissive:
            # The protected phase has no events yet, so it has not been served: take it as red.
            arrow = Timing("red")
        if self.protected and (not self.permissive or arrow.state != "red"):
            return _PROTECTED[arrow.state], arrow
        if self.protected and ball is not UNKNOWN:
            is_own_end = self.has_flashing_arrow and ball.state == "green"
            ball = ball if is_own_end else _until_protected(ball, arrow)
        return _PERMISSIVE[ball.state], ball


def _until_protected(ball: Timing, arrow: Timing) -> Timing:
    """The permissive phase's colour shows until it ends or the protected phase turns green."""
    ball = ball._replace(
        started_ds=ball.started_ds and max(ball.started_ds, arrow.started_ds or 0),
        next_green_ds=_first(ball.next_green_ds, arrow.next_green_ds),
    )
    if ball.state == "yellow":
        return ball
    max_end = _first(ball.max_end_ds, arrow.max_end_ds)
    likely_end = _first(ball.likely_end_ds, arrow.likely_end_ds)
    if likely_end is not None and max_end is not None and likely_end > max_end:
        likely_end = None
    return ball._replace(
        min_end_ds=_first(ball.min_end_ds, arrow.min_end_ds),
        likely_end_ds=likely_end,
        max_end_ds=max_end,
        confidence=(ball if ball.likely_end_ds == likely_end else arrow).confidence,
    )


def _first(*instants: int | None) -> int | None:
    return min((at for at in instants if at is not None), default=None)
