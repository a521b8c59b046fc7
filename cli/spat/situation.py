"""What a person can tell a look-up about the signal, besides its plan and the elapsed time."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Situation:
    """Each field is the `spat lookup` option of that name. Times are seconds; None is not known."""

    greens: Collection[int] | None = None
    clearing: Collection[int] | None = None
    stage_elapsed: float | None = None
    greens_before: Collection[int] | None = None
    greens_elapsed: float | None = None
    calls: Collection[int] | None = None
    previous: float | None = None
    anchor_elapsed: float | None = None
    recent_greens: int | None = None
    off_plan: bool = False
