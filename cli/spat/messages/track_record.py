"""How the reader's latest answers turned out, which tells when a signal has left its tables."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from spat.spat_reader import Answer

_N_INTERVALS = 30
# Bounds are withheld while so many of those intervals ended over 2 s outside theirs.
_MOST_BROKEN = 3
_NEAR_DS = 20
# Confidence is scaled down once it has earned less than this share of its claims.
_LEAST_EARNED = 0.7
# So many intervals are taken to have earned their claims, so that a few misses change nothing.
_BENEFIT_OF_DOUBT = 2
_MOST_SECONDS = 120
# After a longer pause between answers, a light's next colour may not be the one that followed.
_LONGEST_PAUSE_DS = 30


class _Outcome(NamedTuple):
    claimed: float
    earned: float
    is_broken: bool


@dataclass
class _Interval:
    started_ds: int
    asked_ds: int = 0
    earliest_ds: int = 0
    latest_ds: float = float("inf")
    # Each second's likely end and its confidence.
    claims: deque[tuple[int, float]] = field(default_factory=lambda: deque(maxlen=_MOST_SECONDS))

    def note(self, answer: Answer, now_ds: int) -> None:
        is_new_second, self.asked_ds = now_ds // 10 != self.asked_ds // 10, now_ds
        if is_new_second and answer.likely_ds is not None and answer.confidence is not None:
            self.claims.append((now_ds + answer.likely_ds, answer.confidence))
            self.earliest_ds = max(self.earliest_ds, now_ds + (answer.min_ds or 0))
            if answer.max_ds is not None:
                self.latest_ds = min(self.latest_ds, now_ds + answer.max_ds)

    def outcome(self, end_ds: int) -> _Outcome:
        n = len(self.claims)
        return _Outcome(
            sum(confidence for _, confidence in self.claims) / n,
            sum(abs(likely - end_ds) <= _NEAR_DS for likely, _ in self.claims) / n,
            not self.earliest_ds - _NEAR_DS <= end_ds <= self.latest_ds + _NEAR_DS,
        )


class TrackRecord:
    def __init__(self) -> None:
        self._open: dict[int, _Interval] = {}
        self._outcomes: deque[_Outcome] = deque(maxlen=_N_INTERVALS)
        self._share_earned, self._is_shifted = 1.0, False

    def temper(self, answers: Mapping[int, Answer], now_ds: int) -> None:
        """Note what the answers claim, then take from them what the last ones have not earned."""
        for light, answer in answers.items():
            interval = self._open.get(light)
            if interval and (interval.started_ds != answer.started_ds or answer.is_doubtful):
                is_followed = now_ds - interval.asked_ds <= _LONGEST_PAUSE_DS
                if interval.claims and is_followed and not answer.is_doubtful:
                    self._add(interval.outcome(answer.started_ds))
                del self._open[light]
            if answer.state == "yellow":
                continue
            if light not in self._open:
                self._open[light] = _Interval(answer.started_ds)
            self._open[light].note(answer, now_ds)
            if answer.confidence is not None and self._share_earned < _LEAST_EARNED:
                answer.confidence *= self._share_earned
            if self._is_shifted:
                answer.min_ds = answer.max_ds = None

    def _add(self, outcome: _Outcome) -> None:
        self._outcomes.append(outcome)
        claimed, earned, n_broken = map(sum, zip(*self._outcomes, strict=True))
        self._share_earned = (earned + _BENEFIT_OF_DOUBT) / (claimed + _BENEFIT_OF_DOUBT)
        self._is_shifted = n_broken >= _MOST_BROKEN
