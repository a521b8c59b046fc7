"""Picks a likely end from the reader's blend of past cases, and says how far to rely on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from spat.errors import SpatError
from spat.spat_reader import HIT_DS, Answer, Change, quantile

# To keep countdowns steady, the likely end stays put while it is near the best quantile of the
# blend. For the median, 0.25 allows the quantiles from 37.5% to 62.5%.
_LEEWAY = 0.25


@dataclass(frozen=True)
class Costs:
    """The unit costs of predicting an end too early (`under`) and too late (`over`)."""

    under: float = 1
    over: float = 1

    def __post_init__(self) -> None:
        if not (self.under >= 0 and self.over >= 0 and 0 < self.under + self.over < math.inf):
            raise SpatError(
                f"The costs are {self.under:g} and {self.over:g}. An under cost and its over cost "
                "must be 0 or more, and not both 0."
            )

    def least_loss_ds(self, points: Sequence[tuple[int, int]]) -> int:
        return quantile(points, self.under / (self.under + self.over), 1)

    def tolerable_ds(self, points: Sequence[tuple[int, int]]) -> tuple[int, int]:
        """The range of remaining times whose expected loss is hardly above the least."""
        share = self.under / (self.under + self.over)
        leeway = _LEEWAY * min(share, 1 - share)
        return quantile(points, share - leeway, 1), quantile(points, share + leeway, 1)


def steady_ds(answer: Answer | Change, costs: Costs, sent_ds: int) -> int:
    """The time left with the least expected loss, or `sent_ds` if that is about as good.

    `sent_ds` is the time until the likely end that was last sent, or 0 if there is none.
    """
    if sent_ds <= 0:
        return costs.least_loss_ds(answer.points)
    low, high = costs.tolerable_ds(answer.points)
    return min(max(sent_ds, low), high)


def keep_cases_between(answer: Answer, low_ds: int, high_ds: int | None) -> None:
    """Drop the past cases that the controller's own bounds rule out, unless that is all of them."""
    last_ds = math.inf if high_ds is None else high_ds
    if points := [point for point in answer.points if low_ds <= point[0] <= last_ds]:
        answer.points, answer.likely_ds = points, quantile(points, 1, 2)


def confidence_in(answer: Answer | Change, left_ds: int) -> float | None:
    """The confidence in a likely end that may have been moved from the reader's.

    It is scaled down if less of the blend's weight lies near the new end than near the reader's.
    """
    if answer.confidence is None or answer.likely_ds is None or answer.likely_ds == left_ds:
        return answer.confidence
    # A yellow has no blend, only its one end.
    points = answer.points or [(answer.likely_ds, 1)]
    here, there = (
        sum([weight for time, weight in points if abs(time - centre) <= HIT_DS])
        for centre in (left_ds, answer.likely_ds)
    )
    return answer.confidence * (here / there if here < there else min(here, 1))
