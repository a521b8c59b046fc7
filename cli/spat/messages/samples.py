"""Follows colour samples. A sample gives a colour, but not always when it began.

Holes are found by the rule of macros/samples.sql. SQL judges each gap by the whole day's gaps. A
stream cannot look ahead, so it uses the latest ones.
"""

from collections import deque
from collections.abc import Container
from math import ceil

from spat.spat_reader import Signal, Tables

# Each is the var of that name in dbt_project.yml, which says what it does.
SAMPLE_REPEAT_PERCENT, SAMPLE_SLOW_QUANTILE = 50, 0.875
SAMPLE_STEADY_RATIO, SAMPLE_STEADY_GAP_DS = 2, 15
SAMPLE_HOLE_RATIO, SAMPLE_MIN_HOLE_DS = 3, 30
# How many of the latest gaps stand for the day's.
_N_GAPS = 100


def colour_of(state: str) -> str:
    """The reader's colour for a landed state. Flash and unavailable count as dark."""
    colour = state.removeprefix("permissive_")
    return colour if colour in ("green", "yellow", "red") else "dark"


class SampledPhase:
    """One phase's latest sample."""

    def __init__(self, at_ds: int, colour: str) -> None:
        self.at_ds, self.colour = at_ds, colour
        self._colour_before = ""
        # When the colour began. None on a first sample, after a hole or `unavailable`, and if it
        # only resumes after darkness.
        self.started_ds: int | None = None
        # Each gap between two samples, and whether the second repeated the first.
        self._gaps: deque[tuple[int, bool]] = deque(maxlen=_N_GAPS)

    def take(self, at_ds: int, colour: str) -> None:
        is_new = colour != self.colour
        is_resumed = self.colour == "dark" and colour == self._colour_before
        if self.is_missing(at_ds) or (is_new and (is_resumed or self.colour == "unavailable")):
            self.started_ds = None
        elif is_new:
            self.started_ds = at_ds
        self._colour_before = self.colour if is_new else self._colour_before
        if at_ds > self.at_ds:
            self._gaps.append((at_ds - self.at_ds, colour == self.colour))
        self.at_ds, self.colour = at_ds, colour

    def is_missing(self, now_ds: int) -> bool:
        """Whether the samples have stopped. Only a periodic feed can show that."""
        if now_ds - self.at_ds <= SAMPLE_MIN_HOLE_DS or not (slow_ds := self._slow_gap_ds()):
            return False
        return now_ds - self.at_ds > SAMPLE_HOLE_RATIO * slow_ds

    def is_current(self, now_ds: int) -> bool:
        """Whether the latest sample is recent, or a periodic feed's next one is not yet late."""
        gap_ds = now_ds - self.at_ds
        return gap_ds <= SAMPLE_MIN_HOLE_DS or gap_ds <= SAMPLE_HOLE_RATIO * self._slow_gap_ds()

    def _slow_gap_ds(self) -> int:
        """A gap that a periodic feed seldom exceeds. 0 if the feed is not periodic."""
        n = len(self._gaps)
        if 100 * sum(is_repeat for _, is_repeat in self._gaps) <= SAMPLE_REPEAT_PERCENT * n:
            return 0
        gaps = sorted(gap_ds for gap_ds, _ in self._gaps)
        median_ds, slow_ds = (gaps[ceil(share * n) - 1] for share in (0.5, SAMPLE_SLOW_QUANTILE))
        is_steady = slow_ds <= max(SAMPLE_STEADY_RATIO * median_ds, SAMPLE_STEADY_GAP_DS)
        return slow_ds if is_steady else 0


class SampledSignal(Signal):
    """A signal that takes phase samples as well as events."""

    def __init__(self, tables: Tables, dark_at_rest: Container[int]) -> None:
        """`dark_at_rest` has the heads with no red lamp. The reader takes their rest for red."""
        super().__init__(tables)
        self.dark_at_rest = dark_at_rest
        self.sampled: dict[int, SampledPhase] = {}
        # Each sampled phase's latest state, as it was landed.
        self.states: dict[int, str] = {}

    def sample(self, at_ds: int, phase: int, state: str) -> None:
        self.states[phase] = state
        is_resting = state == "dark" and phase in self.dark_at_rest
        colour = "red" if is_resting else colour_of(state)
        sampled = self.sampled.get(phase)
        if sampled is None or colour != colour_of(sampled.colour):
            self.show(at_ds, phase, colour)
        colour = state if state == "unavailable" else colour
        if sampled is None:
            self.sampled[phase] = SampledPhase(at_ds, colour)
        else:
            sampled.take(at_ds, colour)

    def is_untimed(self, phase: int, now_ds: int) -> bool:
        """Whether the phase is sampled, and the samples do not show when its colour began."""
        sampled = self.sampled.get(phase)
        return sampled is not None and (sampled.started_ds is None or sampled.is_missing(now_ds))
