"""How a feed is doing, for the line that is logged once a minute."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping

from spat.j2735 import EventState
from spat.messages.groups import Movement
from spat.messages.timing import Timing

DROPS = ("short", "garbled", "repeated", "reordered", "late", "foreign", "excess", "unanswered")
# As in the backtests, errors count up to a minute ahead.
_HORIZON_DS = 600
_MOST_SECONDS = 600


class Health:
    """Counts datagrams and messages, and scores one message a second against the true ends."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._states: dict[int, EventState] = {}
        self._said: dict[int, deque[tuple[int, Timing]]] = defaultdict(
            lambda: deque(maxlen=_MOST_SECONDS)
        )
        self._second = 0

    def note(self, movements: Mapping[int, Movement], now_ds: int) -> None:
        is_sampled, self._second = now_ds // 10 != self._second, now_ds // 10
        for group, (state, timing) in movements.items():
            if state != self._states.get(group):
                self._states[group] = state
                said = self._said.pop(group, ())
                for at_ds, earlier in said if state != EventState.UNAVAILABLE else ():
                    self._score(earlier, at_ds, now_ds)
            if is_sampled and timing.state in ("green", "red"):
                self._said[group].append((now_ds, timing))

    def line(self, seconds: float) -> str:
        """The summary of the `seconds` since the last line. It resets the counts."""
        counts, self.counts = self.counts, Counter()
        drops = ", ".join(f"{counts[name]} {name}" for name in DROPS if counts[name])
        parts = [
            f"heard {counts['heard'] / seconds:.1f}/s",
            f"sent {counts['sent'] / seconds:.1f}/s",
            f"dropped {drops or 0}",
        ]
        if counts["likely"]:
            parts.append(f"error {counts['error_ds'] / counts['likely'] / 10:.1f} s")
        if counts["bounded"]:
            parts.append(f"bounds held {counts['held'] / counts['bounded']:.1%}")
        troubles = ("unsent", "faults")
        return "; ".join(parts + [f"{name} {counts[name]}" for name in troubles if counts[name]])

    def _score(self, timing: Timing, at_ds: int, end_ds: int) -> None:
        if timing.likely_end_ds is not None:
            horizon = at_ds + _HORIZON_DS
            self.counts["likely"] += 1
            self.counts["error_ds"] += abs(
                min(timing.likely_end_ds, horizon) - min(end_ds, horizon)
            )
        if timing.min_end_ds is not None:
            # A feed shows an end only to a tenth of a second, so allow that much.
            self.counts["bounded"] += 1
            self.counts["held"] += (
                timing.min_end_ds - 1 <= end_ds <= (timing.max_end_ds or end_ds) + 1
            )
