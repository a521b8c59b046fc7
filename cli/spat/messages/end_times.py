"""Turns the reader's answers into end times that agree with each other and with earlier messages.

The reader answers for each light and instant separately. Receivers need more than that. Within an
interval the minimum and maximum may only narrow, and a red may not end before the conflicting
phases have cleared.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spat.errors import SpatError
from spat.j2735 import Edition, last_readable_ds
from spat.messages.tables import MessageTables
from spat.messages.timing import Timing
from spat.spat_reader import LAST_PHASE, Answer, quantile

# Later than any real time. It stands for the maximum of an interval that has none.
_NEVER = 2**62
# A red that is predicted to end this soon after a running clearance is taken to end with it.
_SNAP_DS = 10
# To keep countdowns steady, the likely end stays put while it is near the best quantile of the
# blend. For the median, 0.25 allows the quantiles from 37.5% to 62.5%.
_LEEWAY = 0.25
# A minimum that has been sent cannot be withdrawn, and one is sent ten times a second. So each is
# only this percentage of the reader's estimate.
_MIN_PERCENT = 85
# A logged clearance can be this much shorter than its setting, since events are stamped late.
_CLEARANCE_JITTER_DS = 5
# Confidence is the chance that the true end is within this much of the likely end.
_NEAR_DS = 20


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


class _Limits(NamedTuple):
    """The range in which an end time must stay, to agree with the bounds already sent."""

    earliest: int
    latest: int
    # False if the interval began with no maximum. Receivers would take a maximum that appears later
    # for one that has moved later, so it stays unknown.
    takes_max: bool


class EndTimes:
    """Gives each light's minimum, likely and maximum end, and remembers what it last gave."""

    def __init__(
        self, tables: MessageTables, costs: Mapping[str, Costs], edition: Edition = Edition.Y2024
    ) -> None:
        """`costs` has an entry for "green" and one for "red"."""
        self._tables, self._costs, self._edition = tables, costs, edition
        self._sent: dict[int, Timing] = {}
        self._now = 0
        # The conflicting phases whose clearance each phase waits for. One is removed if the phase
        # is seen to turn green during its clearance.
        self._awaited = {phase: {*others} for phase, others in tables.rivals.items()}

    def update(
        self, answers: Mapping[int, Answer], now_ds: int, cleared_at: Mapping[int, int]
    ) -> dict[int, Timing]:
        """The timings for the next message.

        `cleared_at` says when each phase's red clearance last ended.
        """
        self._now = now_ds
        by_state: dict[str, dict[int, Answer]] = {"green": {}, "yellow": {}, "red": {}}
        for phase, answer in answers.items():
            by_state[answer.state][phase] = answer
        greens, yellows, reds = by_state.values()
        timings = {phase: self._yellow(phase, answer) for phase, answer in yellows.items()}

        # When each phase will have cleared. That is fixed for one in its yellow or red clearance.
        # For one that is still green, `earliest` has the soonest that it can be.
        fixed = {
            phase: answer.started_ds + self._tables.clearance_ds(phase)
            for phase, answer in yellows.items()
        } | {
            phase: answer.started_ds + self._tables.phase(phase).red_clearance_ds
            for phase, answer in reds.items()
            if cleared_at.get(phase, -1) < answer.started_ds
        }
        self._note_early_greens(greens, fixed)
        limits_of = {phase: self._limits(phase, answer, now_ds) for phase, answer in greens.items()}
        earliest = fixed | {
            p: r.earliest + self._tables.clearance_ds(p) for p, r in limits_of.items()
        }
        for phase, answer in reds.items():
            limits_of[phase] = self._limits(phase, answer, self._soonest(phase, earliest))

        # A green must end in time to clear before the maximum sent for any conflicting red.
        likely = dict(fixed)
        for phase, answer in greens.items():
            clearance_ds = self._tables.clearance_ds(phase)
            waiting = [limits_of[p].latest for p in self._tables.rivals.get(phase, ()) if p in reds]
            cap = min(waiting, default=_NEVER) - clearance_ds
            timings[phase] = timing = self._within_limits(
                answer, limits_of[phase], self._preferred_end(phase, answer), cap
            )
            earliest[phase] = (timing.min_end_ds or 0) + clearance_ds
            likely[phase] = (timing.likely_end_ds or 0) + clearance_ds

        # Of two conflicting phases that are both red, the one predicted to start first goes first,
        # and the other cannot start until that one has cleared.
        preferred_ends = {
            phase: self._preferred_end(phase, answer) for phase, answer in reds.items()
        }
        for phase in sorted(
            reds, key=lambda p: (preferred_ends[p] or 0, -(reds[p].confidence or 0))
        ):
            limits, preferred = limits_of[phase], preferred_ends[phase]
            limits = limits._replace(earliest=max(limits.earliest, self._soonest(phase, earliest)))
            turn, cleared = self._all_clear(phase, likely), self._all_clear(phase, fixed)
            if preferred is not None:
                is_next = now_ds < cleared and preferred <= cleared + _SNAP_DS
                preferred = (
                    None if turn > limits.latest else turn if is_next else max(preferred, turn)
                )
            timings[phase] = timing = self._within_limits(reds[phase], limits, preferred)
            if timing.likely_end_ds is not None:
                likely[phase] = timing.likely_end_ds + self._tables.clearance_ds(phase)
        self._sent = timings
        return timings

    def withdraw(self) -> None:
        """Forget the bounds that were sent. They no longer hold once a mode begins."""
        self._sent = {light: Timing(t.state, t.started_ds) for light, t in self._sent.items()}

    def _note_early_greens(self, greens: Mapping[int, Answer], ends: Mapping[int, int]) -> None:
        """Stop waiting for a conflicting phase if a green has begun during its clearance.

        Some signals allow that where the conflict point is far from the stop line.
        """
        for phase, answer in greens.items():
            for other in ends.keys() & self._awaited.get(phase, ()):
                is_early = answer.started_ds < ends[other] - _CLEARANCE_JITTER_DS
                if is_early and not answer.is_doubtful:
                    self._awaited[phase].remove(other)

    def _all_clear(self, phase: int, ends: Mapping[int, int]) -> int:
        """When the phase's own clearance and those of its conflicting phases are over."""
        awaited = self._awaited.get(phase, ())
        return max(self._now, ends.get(phase, 0), *[ends.get(other, 0) for other in awaited])

    def _soonest(self, phase: int, ends: Mapping[int, int]) -> int:
        """The earliest that a red can end. Unlike `_all_clear`, it counts only sure conflicts."""
        sure = [r for r in self._tables.sure_rivals.get(phase, ()) if r in self._awaited[phase]]
        waits = [ends.get(one, 0) for one in (phase, *sure)]
        return max(self._now, max(waits) - _CLEARANCE_JITTER_DS)

    def _yellow(self, phase: int, answer: Answer) -> Timing:
        yellow_ds = self._tables.phase(phase).yellow_ds
        # A preemption may cut a pedestrian clearance short, but never a vehicle's yellow.
        is_fixed = answer.likely_ds is not None and (phase <= LAST_PHASE or not answer.is_doubtful)
        end = answer.started_ds + yellow_ds if is_fixed and yellow_ds is not None else None
        return Timing("yellow", answer.started_ds, end, end, end, answer.confidence)

    def _limits(self, phase: int, answer: Answer, earliest: int) -> _Limits:
        """The limits that the last message sets on this interval's end."""
        sent = self._sent.get(phase)
        if sent is None or (sent.state, sent.started_ds) != (answer.state, answer.started_ds):
            return _Limits(earliest, _NEVER, True)
        earliest = max(earliest, sent.min_end_ds or 0)
        if sent.max_end_ds is None:
            return _Limits(earliest, _NEVER, False)
        is_outrun = earliest > sent.max_end_ds
        return _Limits(earliest, _NEVER if is_outrun else sent.max_end_ds, True)

    def _preferred_end(self, phase: int, answer: Answer) -> int | None:
        """The end with the least expected loss, or the one last sent if that is about as good."""
        if not answer.points:
            return None
        costs, sent = self._costs[answer.state], self._sent.get(phase)
        left_ds = costs.least_loss_ds(answer.points)
        if sent and sent.started_ds == answer.started_ds and (sent.likely_end_ds or 0) > self._now:
            sent_ds = (sent.likely_end_ds or 0) - self._now
            low, high = costs.tolerable_ds(answer.points)
            left_ds = min(max(sent_ds, low), high)
        return self._now + left_ds

    def _within_limits(
        self, answer: Answer, limits: _Limits, preferred: int | None, cap: int = _NEVER
    ) -> Timing:
        """The answer's bounds and the preferred end, kept within the limits.

        `cap` is a further upper limit on the minimum and the likely end, but not on the maximum.
        """
        now, (low, high, takes_max) = self._now, limits
        readable = last_readable_ds(now, self._edition)
        cap = min(cap, high, readable)
        # A new bound that contradicts those already sent is ignored. Moving it to the limit instead
        # would make minimum and maximum equal, which claims that the end is certain.
        least = min(now + (answer.min_ds or 0) * _MIN_PERCENT // 100, readable)
        if low < least <= cap:
            low = least
        low = min(low, readable)
        likely = None if preferred is None else max(low, min(preferred, cap))
        if takes_max and answer.max_ds is not None and now + answer.max_ds <= readable:
            offered = now + answer.max_ds
            high = offered if (likely or low) <= offered < high else high
        confidence = None if likely is None else _confidence(answer, likely - now)
        end = None if high == _NEVER else high
        return Timing(answer.state, answer.started_ds, low, likely, end, confidence)


def _confidence(answer: Answer, left_ds: int) -> float | None:
    """The confidence in a likely end that may have been moved from the reader's.

    It is scaled down if less of the blend's weight lies near the new end than near the reader's.
    """
    if answer.confidence is None or answer.likely_ds in (None, left_ds):
        return answer.confidence
    here, there = (
        sum([weight for time, weight in answer.points if abs(time - (centre or 0)) <= _NEAR_DS])
        for centre in (left_ds, answer.likely_ds)
    )
    return answer.confidence * min(1, here / there)
