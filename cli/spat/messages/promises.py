"""Turns the reader's answers into ends that agree with each other and with earlier messages.

The reader answers each phase and tick on its own. Consumers need more: bounds that only close in,
and no green for a phase before those that conflict with it have cleared.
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

# Later than any time: the max of an interval that has none.
_NEVER = 2**62
# A red that is likely to end this soon after a clearance will end with it.
_SNAP_DS = 10
# The likely end stays where it was while that is within this share of the pool on either side.
_PLAY = 0.25
# A stream keeps the boldest minimum of all its ticks, so each is promised only to this share.
_MIN_PERCENT = 85
# Logs show a clearance up to this much shorter than its setting, since its ends are stamped late.
_CLEARANCE_JITTER_DS = 5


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
        """The ends around that one whose loss is hardly greater."""
        share = self.under / (self.under + self.over)
        play = _PLAY * min(share, 1 - share)
        return quantile(points, share - play, 1), quantile(points, share + play, 1)


class _Room(NamedTuple):
    """Where an end must stay, to keep what was promised before."""

    earliest: int
    latest: int
    # Consumers take a max that appears late for one that moved later, so an unknown one stays so.
    takes_max: bool


class Promises:
    def __init__(
        self, tables: MessageTables, costs: Mapping[str, Costs], edition: Edition = Edition.Y2024
    ) -> None:
        """`costs` is by colour."""
        self._tables, self._costs, self._edition = tables, costs, edition
        self._made: dict[int, Timing] = {}
        self._now = 0
        # The rivals that each phase waits for, less any that it is seen to cut in on.
        self._awaited = {phase: {*rivals} for phase, rivals in tables.rivals.items()}

    def renew(
        self, answers: Mapping[int, Answer], now_ds: int, cleared_at: Mapping[int, int]
    ) -> dict[int, Timing]:
        """The timings for the next message. `cleared_at` has each phase's last end of clearance."""
        self._now = now_ds
        by_state: dict[str, dict[int, Answer]] = {"green": {}, "yellow": {}, "red": {}}
        for phase, answer in answers.items():
            by_state[answer.state][phase] = answer
        greens, yellows, reds = by_state.values()
        made = {phase: self._yellow(phase, answer) for phase, answer in yellows.items()}

        # When each phase is out of the way: for certain, or at the earliest if it is still green.
        fixed = {
            phase: answer.started_ds + self._tables.clearance_ds(phase)
            for phase, answer in yellows.items()
        } | {
            phase: answer.started_ds + self._tables.phase(phase).red_clearance_ds
            for phase, answer in reds.items()
            if cleared_at.get(phase, -1) < answer.started_ds
        }
        self._note_early_greens(greens, fixed)
        rooms = {phase: self._room(phase, answer, now_ds) for phase, answer in greens.items()}
        earliest = fixed | {p: r.earliest + self._tables.clearance_ds(p) for p, r in rooms.items()}
        for phase, answer in reds.items():
            rooms[phase] = self._room(phase, answer, self._soonest(phase, earliest))

        likely = dict(fixed)
        for phase, answer in greens.items():
            clearance_ds = self._tables.clearance_ds(phase)
            waiting = [rooms[p].latest for p in self._tables.rivals.get(phase, ()) if p in reds]
            cap = min(waiting, default=_NEVER) - clearance_ds
            made[phase] = timing = self._fit(answer, rooms[phase], self._wish(phase, answer), cap)
            earliest[phase] = (timing.min_end_ds or 0) + clearance_ds
            likely[phase] = (timing.likely_end_ds or 0) + clearance_ds

        # Of two waiting phases that conflict, the one due first takes its turn first.
        wishes = {phase: self._wish(phase, answer) for phase, answer in reds.items()}
        for phase in sorted(reds, key=lambda p: (wishes[p] or 0, -(reds[p].confidence or 0))):
            room, wish = rooms[phase], wishes[phase]
            room = room._replace(earliest=max(room.earliest, self._soonest(phase, earliest)))
            turn, cleared = self._all_clear(phase, likely), self._all_clear(phase, fixed)
            if wish is not None:
                is_next = now_ds < cleared and wish <= cleared + _SNAP_DS
                wish = None if turn > room.latest else turn if is_next else max(wish, turn)
            made[phase] = timing = self._fit(reds[phase], room, wish)
            if timing.likely_end_ds is not None:
                likely[phase] = timing.likely_end_ds + self._tables.clearance_ds(phase)
        self._made = made
        return made

    def withdraw(self) -> None:
        """When a mode begins, nothing that was promised still holds."""
        self._made = {light: Timing(t.state, t.started_ds) for light, t in self._made.items()}

    def _note_early_greens(self, greens: Mapping[int, Answer], ends: Mapping[int, int]) -> None:
        """Where the way to the conflict is long, a green may begin within its rival's clearance."""
        for phase, answer in greens.items():
            for rival in ends.keys() & self._awaited.get(phase, ()):
                is_early = answer.started_ds < ends[rival] - _CLEARANCE_JITTER_DS
                if is_early and not answer.is_doubtful:
                    self._awaited[phase].remove(rival)

    def _all_clear(self, phase: int, ends: Mapping[int, int]) -> int:
        """When a phase's own clearance and those of its rivals are over."""
        rivals = self._awaited.get(phase, ())
        return max(self._now, ends.get(phase, 0), *[ends.get(rival, 0) for rival in rivals])

    def _soonest(self, phase: int, ends: Mapping[int, int]) -> int:
        """The same as a hard bound, which counts only on the rivals that are sure."""
        sure = [r for r in self._tables.sure_rivals.get(phase, ()) if r in self._awaited[phase]]
        waits = [ends.get(one, 0) for one in (phase, *sure)]
        return max(self._now, max(waits) - _CLEARANCE_JITTER_DS)

    def _yellow(self, phase: int, answer: Answer) -> Timing:
        yellow_ds = self._tables.phase(phase).yellow_ds
        # A preemption may cut a pedestrian clearance short, but never a vehicle's yellow.
        is_fixed = answer.likely_ds is not None and (phase <= LAST_PHASE or not answer.is_doubtful)
        end = answer.started_ds + yellow_ds if is_fixed and yellow_ds is not None else None
        return Timing("yellow", answer.started_ds, end, end, end, answer.confidence)

    def _room(self, phase: int, answer: Answer, earliest: int) -> _Room:
        held = self._made.get(phase)
        if held is None or (held.state, held.started_ds) != (answer.state, answer.started_ds):
            return _Room(earliest, _NEVER, True)
        earliest = max(earliest, held.min_end_ds or 0)
        if held.max_end_ds is None:
            return _Room(earliest, _NEVER, False)
        is_outrun = earliest > held.max_end_ds
        return _Room(earliest, _NEVER if is_outrun else held.max_end_ds, True)

    def _wish(self, phase: int, answer: Answer) -> int | None:
        """The end with the least loss. The last one stays while it is about as good."""
        if not answer.points:
            return None
        costs, held = self._costs[answer.state], self._made.get(phase)
        left_ds = costs.least_loss_ds(answer.points)
        if held and held.started_ds == answer.started_ds and (held.likely_end_ds or 0) > self._now:
            held_ds = (held.likely_end_ds or 0) - self._now
            low, high = costs.tolerable_ds(answer.points)
            left_ds = min(max(held_ds, low), high)
        return self._now + left_ds

    def _fit(self, answer: Answer, room: _Room, wish: int | None, cap: int = _NEVER) -> Timing:
        """The answer's bounds and the wished end, within the room. `cap` limits all but the max."""
        now, (low, high, takes_max) = self._now, room
        readable = last_readable_ds(now, self._edition)
        cap = min(cap, high, readable)
        # A new bound that contradicts the promises is ignored: meeting it would claim certainty.
        least = min(now + (answer.min_ds or 0) * _MIN_PERCENT // 100, readable)
        if low < least <= cap:
            low = least
        low = min(low, readable)
        likely = None if wish is None else max(low, min(wish, cap))
        if takes_max and answer.max_ds is not None and now + answer.max_ds <= readable:
            offered = now + answer.max_ds
            high = offered if (likely or low) <= offered < high else high
        confidence = None if likely is None else _confidence(answer, likely - now)
        end = None if high == _NEVER else high
        return Timing(answer.state, answer.started_ds, low, likely, end, confidence)


def _confidence(answer: Answer, left_ds: int) -> float | None:
    """The reader's confidence, less where fewer points lie near this end than near its own."""
    if answer.confidence is None or answer.likely_ds in (None, left_ds):
        return answer.confidence
    here, there = (
        sum([weight for time, weight in answer.points if abs(time - (centre or 0)) <= 20])
        for centre in (left_ds, answer.likely_ds)
    )
    return answer.confidence * min(1, here / there)
