"""A signal group's movement, from the one or two phases that it follows."""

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


class Group(NamedTuple):
    """With both phases it is a protected-permissive turn."""

    protected: int | None
    permissive: int | None

    def movement(self, timings: Mapping[int, Timing]) -> tuple[EventState, Timing]:
        arrow, ball = (timings.get(phase or 0, UNKNOWN) for phase in self)
        if self.protected and (not self.permissive or arrow.state != "red"):
            return _PROTECTED[arrow.state], arrow
        if self.protected and ball is not UNKNOWN:
            ball = _until_protected(ball, arrow)
        return _PERMISSIVE[ball.state], ball


def _until_protected(ball: Timing, arrow: Timing) -> Timing:
    """The permissive phase's colour shows until it ends or the protected phase turns green."""
    starts = [t.started_ds for t in (ball, arrow) if t.started_ds is not None]
    ball = ball._replace(
        started_ds=max(starts) if len(starts) == 2 else None,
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
