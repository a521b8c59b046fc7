"""Scores the reader's latest answers, to notice when a signal no longer behaves as learned."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from spat.spat_reader import HIT_DS, Answer

# How many of the latest greens and reds are scored, over all of the signal's lights.
_N_INTERVALS = 30
# No learned bounds are sent while this many of them ended more than HIT_DS outside their bounds.
_MOST_BROKEN = 3
# The hit rate is the share of likely ends that were within HIT_DS of the true end. Confidence is
# scaled down when the hit rate falls below this share of the stated confidence.
_LEAST_HIT_RATIO = 0.7
# A prior, added to the summed hit rates and confidences so that a few misses change nothing.
_PRIOR_INTERVALS = 2
# Only this many of an interval's last seconds are scored.
_MOST_SECONDS = 120
# After a longer pause between answers a whole colour may have been missed, so the interval's end is
# not known and it is not scored.
_LONGEST_PAUSE_DS = 30


class _Outcome(NamedTuple):
    """One finished interval: its mean confidence, its hit rate, and whether a bound failed."""

    confidence: float
    hit_rate: float
    is_broken: bool


@dataclass
class _Interval:
    started_ds: int
    asked_ds: int = 0
    earliest_ds: int = 0
    latest_ds: float = float("inf")
    # Each second's likely end and its confidence.
    predictions: deque[tuple[int, float]] = field(
        default_factory=lambda: deque(maxlen=_MOST_SECONDS)
    )

    def note(self, answer: Answer, now_ds: int) -> None:
        is_new_second, self.asked_ds = now_ds // 10 != self.asked_ds // 10, now_ds
        if is_new_second and answer.likely_ds is not None and answer.confidence is not None:
            self.predictions.append((now_ds + answer.likely_ds, answer.confidence))
            self.earliest_ds = max(self.earliest_ds, now_ds + (answer.min_ds or 0))
            if answer.max_ds is not None:
                self.latest_ds = min(self.latest_ds, now_ds + answer.max_ds)

    def outcome(self, end_ds: int) -> _Outcome:
        n = len(self.predictions)
        return _Outcome(
            sum(confidence for _, confidence in self.predictions) / n,
            sum(abs(likely - end_ds) <= HIT_DS for likely, _ in self.predictions) / n,
            not self.earliest_ds - HIT_DS <= end_ds <= self.latest_ds + HIT_DS,
        )


class RecentAccuracy:
    def __init__(self) -> None:
        self._open: dict[int, _Interval] = {}
        self._outcomes: deque[_Outcome] = deque(maxlen=_N_INTERVALS)
        self._hit_ratio, self._are_bounds_failing = 1.0, False

    @property
    def confidence_share(self) -> float:
        """How much of the reader's confidence may be passed on."""
        return self._hit_ratio if self._hit_ratio < _LEAST_HIT_RATIO else 1

    def adjust(self, answers: Mapping[int, Answer], now_ds: int) -> None:
        """Record the answers, then weaken them in place if recent answers have been wrong."""
        for light, answer in answers.items():
            interval = self._open.get(light)
            if interval and (interval.started_ds != answer.started_ds or answer.is_doubtful):
                is_followed = 0 <= now_ds - interval.asked_ds <= _LONGEST_PAUSE_DS
                if interval.predictions and is_followed and not answer.is_doubtful:
                    self._add(interval.outcome(answer.started_ds))
                del self._open[light]
            if answer.state == "yellow":
                continue
            if light not in self._open:
                self._open[light] = _Interval(answer.started_ds)
            self._open[light].note(answer, now_ds)
            if answer.confidence is not None:
                answer.confidence *= self.confidence_share
            if self._are_bounds_failing:
                answer.min_ds = answer.max_ds = None

    def _add(self, outcome: _Outcome) -> None:
        self._outcomes.append(outcome)
        confidence, hit_rate, n_broken = map(sum, zip(*self._outcomes, strict=True))
        self._hit_ratio = (hit_rate + _PRIOR_INTERVALS) / (confidence + _PRIOR_INTERVALS)
        self._are_bounds_failing = n_broken >= _MOST_BROKEN
