"""Turns colour samples into events. A sample gives a colour, but not always when it began."""

from collections import deque
from dataclasses import dataclass, field

from spat.spat_reader import Signal, Tables

# A feed that repeats its colours has stopped if it is silent for _GAPS_IN_HOLE times its usual gap
# between samples, and for at least _SHORTEST_HOLE_DS. The usual gap is the second longest of the
# last _N_GAPS.
_N_GAPS = 8
_GAPS_IN_HOLE = 3
_SHORTEST_HOLE_DS = 30


@dataclass
class _SampledPhase:
    colour: str = ""
    # False on a first sample and after a hole, until the colour next changes.
    is_start_seen: bool = False
    _at_ds: int = 0
    # The latest gaps between samples that repeated a colour, and how many changes followed them.
    _gaps: deque[int] = field(default_factory=lambda: deque(maxlen=_N_GAPS))
    _n_changes: int = 0

    def take(self, at_ds: int, colour: str) -> bool:
        """Take a sample, and return whether the colour changed."""
        is_new = colour != self.colour
        if not self.colour or self.is_missing(at_ds):
            self.is_start_seen = False
        elif is_new:
            self.is_start_seen = True
        if is_new:
            self._n_changes += 1
        elif at_ds > self._at_ds:
            self._gaps.append(at_ds - self._at_ds)
            self._n_changes = 0
        self.colour, self._at_ds = colour, at_ds
        return is_new

    def is_missing(self, now_ds: int) -> bool:
        """Whether the samples have stopped. Always False for a feed that sends only changes."""
        if len(self._gaps) < _N_GAPS or self._n_changes > 1:
            return False
        return now_ds - self._at_ds > max(_GAPS_IN_HOLE * sorted(self._gaps)[-2], _SHORTEST_HOLE_DS)


class SampledSignal(Signal):
    """A signal that takes phase samples as well as events."""

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        self._sampled: dict[int, _SampledPhase] = {}

    def sample(self, at_ds: int, phase: int, colour: str) -> None:
        if self._sampled.setdefault(phase, _SampledPhase()).take(at_ds, colour):
            self.show(at_ds, phase, colour)

    def untimed(self, now_ds: int) -> dict[int, str | None]:
        """The sampled phases that get no times, each with its colour, or None if unknown."""
        found: dict[int, str | None] = {}
        for phase, sampled in self._sampled.items():
            if sampled.colour == "dark" or sampled.is_missing(now_ds):
                found[phase] = None
            elif not sampled.is_start_seen:
                found[phase] = sampled.colour
        return found
