"""Orders conflicting greens: a red does not end before the conflicting phases have cleared."""

from collections.abc import Mapping

from spat.messages.tables import MessageTables
from spat.messages.timing import Timing

# The soonest and the expected end of a phase's green. None is unknown.
GreenEnd = tuple[int | None, int | None]


class Ordering:
    """The greens that a red may have to wait for, at one instant."""

    def __init__(
        self, tables: MessageTables, lights: Mapping[int, Timing], cleared_at: Mapping[int, int]
    ) -> None:
        """`cleared_at` says when each phase's red clearance last ended, if the log shows that."""
        self._tables = tables
        self._green_ends: dict[int, GreenEnd] = {}
        for phase, (state, started_ds, *_) in lights.items():
            if started_ds and state == "yellow":
                self._green_ends[phase] = started_ds, started_ds
            elif started_ds and state == "red" and cleared_at.get(phase, 0) < started_ds:
                ended_ds = started_ds - (tables.phase(phase).yellow_ds or 0)
                self._green_ends[phase] = ended_ds, ended_ds

    def add(self, phase: int, timing: Timing) -> None:
        """Let a green, or a red that is predicted to end next, go before the reds that follow."""
        if timing.state == "green":
            self._green_ends[phase] = timing.min_end_ds, timing.likely_end_ds
        elif timing.state == "red" and timing.likely_end_ds is not None:
            # Its next green may be skipped, so that sets no minimum.
            soonest, _ = self._green_ends.get(phase, (None, None))
            self._green_ends[phase] = soonest, timing.likely_end_ds

    def delayed(self, phase: int, red: Timing) -> Timing:
        """A red's timing, with its minimum and likely end put off for the phases that go first."""
        low, likely = red.min_end_ds or 0, red.likely_end_ds
        for other in self._tables.rivals.get(phase, ()):
            soonest, expected = self._green_ends.get(other, (None, None))
            intergreen_ds = self._tables.intergreens.get((other, phase))
            if intergreen_ds is None:
                # An earlier release's tables. Their conflicts may be chance, and so set no minimum.
                soonest, intergreen_ds = None, self._tables.clearance_ds(other)
            if soonest is not None:
                low = max(low, soonest + intergreen_ds)
            if likely is not None and expected is not None:
                likely = max(likely, expected + intergreen_ds)
        return red._replace(min_end_ds=low, likely_end_ds=likely)
