"""A signal group's movement, from the one or two lights that it follows."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from spat.j2735 import EventState
from spat.messages.timing import UNKNOWN, Timing

Movement = tuple[EventState, Timing]

_FLASHING = {"flashing_red": EventState.FLASHING_RED, "flashing_yellow": EventState.FLASHING_YELLOW}
_EITHER = _FLASHING | {
    "red": EventState.RED,
    "dark": EventState.DARK,
    "unknown": EventState.UNAVAILABLE,
}
_PROTECTED = _EITHER | {"green": EventState.PROTECTED_GREEN, "yellow": EventState.PROTECTED_YELLOW}
_PERMISSIVE = _EITHER | {
    "green": EventState.PERMISSIVE_GREEN,
    "yellow": EventState.PERMISSIVE_YELLOW,
}


class Group(NamedTuple):
    """The lights that a signal group follows. With both, it is a protected-permissive turn."""

    protected: int | None
    permissive: int | None
    # If true, the permissive light is the overlap that drives the head's flashing yellow arrow.
    has_flashing_arrow: bool = False
    # Or the overlap that is yellow while the arrow flashes. The permissive light is then the
    # opposing through phase, and the flashing begins this long after its green.
    yellow_overlap: int | None = None
    arrow_delay_ds: int = 0

    def movement(self, timings: Mapping[int, Timing], permissive_now: Container[int]) -> Movement:
        """The group's state and timing.

        A light that has shown no colour yet is missing from `timings`. A protected phase that is
        missing has not been served, and is taken to be red.
        """
        protected = timings.get(self.protected or 0)
        permissive = self._permissive(timings, permissive_now)
        is_flashing = permissive.state in _FLASHING
        if protected is None or (is_flashing and protected.state in ("unknown", "flashing_yellow")):
            return _PERMISSIVE[permissive.state], permissive
        if not self.permissive or protected.state not in ("red", "dark"):
            states = _PERMISSIVE if self.protected in permissive_now else _PROTECTED
            return states[protected.state], protected
        # A flashing arrow's own end already counts the green arrow that may follow it.
        has_own_end = self.has_flashing_arrow and permissive.state == "green"
        if permissive.state != "unknown" and not (is_flashing or has_own_end):
            permissive = _until_protected(permissive, protected)
        return _PERMISSIVE[permissive.state], permissive

    def coming(
        self,
        now: EventState,
        states: Mapping[int, Sequence[Timing]],
        ever_permissive: Container[int],
    ) -> list[Movement]:
        """What follows the group's state `now`, from the coming states of each light.

        `ever_permissive` has the lights that have been permissive at times. Their next green may
        be so too, and is not promised as protected.
        """
        light = self.protected or self.permissive or 0
        coming = states.get(light, ())
        if self.protected and self.permissive:
            # Either light may be skipped or come first, so only the green arrow's yellow is sure.
            is_arrow = now is EventState.PROTECTED_GREEN
            return [(_PROTECTED[t.state], t) for t in coming if is_arrow and t.state == "yellow"]
        yellows = _PROTECTED if now is EventState.PROTECTED_GREEN else _PERMISSIVE
        greens = _PROTECTED if self.protected and light not in ever_permissive else _PERMISSIVE
        return [((yellows if t.state == "yellow" else greens)[t.state], t) for t in coming]

    def _permissive(self, timings: Mapping[int, Timing], permissive_now: Container[int]) -> Timing:
        """What the head shows while its protected phase is not being served."""
        shown = timings.get(self.permissive or 0, UNKNOWN)
        if self.has_flashing_arrow and shown.state == "dark":
            # This overlap is dark only during the green arrow. Otherwise its darkness says nothing.
            return UNKNOWN
        if not self.yellow_overlap or shown.state in _FLASHING:
            return shown
        overlap = timings.get(self.yellow_overlap, UNKNOWN)
        if overlap.state not in ("green", "yellow", "red"):
            return UNKNOWN
        if shown.state == "red":
            # The arrow may not flash in this cycle, so the opposing phase gives no maximum.
            likely_ds = shown.likely_end_ds and shown.likely_end_ds + self.arrow_delay_ds
            return shown._replace(likely_end_ds=likely_ds, max_end_ds=None, next_green_ds=likely_ds)
        if overlap.state != "yellow" and self.yellow_overlap not in permissive_now:
            return Timing("red", overlap.started_ds)
        # The steady yellow that ends the flashing has no event. It comes with the opposing yellow.
        return shown._replace(started_ds=overlap.started_ds) if shown.state == "green" else shown


def _until_protected(shown: Timing, turn: Timing) -> Timing:
    """The permissive phase's colour shows until it ends or the protected turn goes green."""
    shown = shown._replace(
        started_ds=shown.started_ds and max(shown.started_ds, turn.started_ds or 0),
        next_green_ds=shown.next_green_ds and _first(shown.next_green_ds, turn.next_green_ds),
    )
    if shown.state == "yellow":
        return shown
    max_end = _first(shown.max_end_ds, turn.max_end_ds)
    likely_end = shown.likely_end_ds and _first(shown.likely_end_ds, turn.likely_end_ds)
    if likely_end is not None and max_end is not None and likely_end > max_end:
        likely_end = None
    return shown._replace(
        # With either minimum unknown, the head may change at any time.
        min_end_ds=shown.min_end_ds and turn.min_end_ds and min(shown.min_end_ds, turn.min_end_ds),
        likely_end_ds=likely_end,
        max_end_ds=max_end,
        confidence=(shown if shown.likely_end_ds == likely_end else turn).confidence,
    )


def _first(*instants: int | None) -> int | None:
    return min((at for at in instants if at is not None), default=None)
