"""Messages from a live feed, which gives the colours and perhaps the controller's own bounds.

What the feed says always takes precedence. `Broadcast` adds the times learned from the log.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from spat.j2735 import Edition, EventState, IntersectionReferenceId, Spat, Status
from spat.messages.broadcast import Broadcast
from spat.messages.composer import UNAVAILABLE, Composer, Movement, status_of
from spat.messages.display import Bounds, Display
from spat.messages.end_times import Costs
from spat.messages.groups import Group
from spat.messages.inferred_groups import InferredGroups
from spat.messages.sent_bounds import JITTER_DS, SentBounds, within
from spat.messages.tables import MessageTables
from spat.messages.timing import UNKNOWN, Timing
from spat.spat_reader import Answer, quantile

# End times are instants, not countdowns, so between events the reader is asked only this often.
_ASK_EVERY_DS = 5
_FLASHING = {"red": EventState.FLASHING_RED, "yellow": EventState.FLASHING_YELLOW}
_NOTHING = Display()


class LiveBroadcast:
    """One intersection's messages, with tables or without."""

    def __init__(
        self, reference: IntersectionReferenceId | None, edition: Edition, green: Costs, red: Costs
    ) -> None:
        """`reference` is the intersection's J2735 id, which is used until there are tables."""
        self._reference, self._edition, self._costs = reference, edition, (green, red)
        self._composer, self._inferred = Composer(edition), InferredGroups()
        self._broadcast: Broadcast | None = None
        self._sent_bounds: dict[int, SentBounds] = {}
        self._lit: set[int] = set()
        # Whether the tables are fit to give times. Their ids and signal groups are used anyway.
        self.are_tables_usable = False
        # What the last message said.
        self.movements: dict[int, Movement] = {}
        self.lose()

    @property
    def n_taken_back(self) -> int:
        return sum(sent.n_taken_back for sent in self._sent_bounds.values())

    def lose(self) -> None:
        """The feed has stopped, so nothing is known."""
        self._display = _NOTHING
        self._bounds: Mapping[int, Bounds] = {}
        self._heard_ds = 0
        # When each light's colour began, if the feed showed that, and the lights whose start the
        # reader also saw. Only those get learned times.
        self._starts: dict[int, int] = {}
        self._followed: set[int] = set()
        self._learned: dict[int, Timing] = {}
        self._asked_ds: int | None = None
        if self._broadcast:
            self._broadcast.restart()

    def take_up(self, tables: MessageTables) -> None:
        self._reference, self._asked_ds = tables.reference, None
        if self._broadcast:
            self._broadcast.take_up(tables)
            return
        green, red = self._costs
        self._broadcast = Broadcast(tables, self._edition, green_costs=green, red_costs=red)
        self._followed.clear()
        self._show_all()

    def hear(
        self,
        at_ds: int,
        display: Display,
        bounds: Mapping[int, Bounds],
        events: Iterable[tuple[int, int, int]],
    ) -> None:
        """Take what the feed shows now, and the events that lead to it from the last display."""
        before, self._display = self._display, display
        self._bounds, self._heard_ds = bounds, at_ds
        if self._broadcast:
            for event in events:
                self._broadcast.event(*event)
                self._asked_ds = None
        else:
            self._inferred.see(display)
        if display is before or display.timed == before.timed:
            return
        self._lit.update(display.timed)
        if before is _NOTHING or "flash" in before.modes:
            self._starts.clear()
            self._followed.clear()
            self._show_all()
            return
        for light, colour in display.timed.items():
            if colour != before.timed.get(light):
                self._starts[light] = at_ds
                self._followed.add(light)

    def message(self, now_ms: int) -> Spat | None:
        """None while the intersection has no number or no signal group."""
        groups = self._broadcast.tables.groups if self._broadcast else self._inferred.groups
        if self._reference is None or not groups:
            return None
        now_ds, display = now_ms // 100, self._display
        timings = self._timings(groups.values(), now_ds)
        self.movements = {}
        for number, group in groups.items():
            movement = self._composer.in_order(number, self._movement(group, timings), now_ds)
            is_authoritative = bool(display.modes) or self._is_bounded(group, movement[0])
            sent = self._sent_bounds.get(number) or self._sent_bounds.setdefault(
                number, SentBounds()
            )
            self.movements[number] = sent.constrain(movement, now_ds, is_authoritative)
        is_known = any(state != EventState.UNAVAILABLE for state, _ in self.movements.values())
        status = status_of(display.modes, display.is_fault, is_known)
        status |= Status.PRIORITY if display.has_priority else 0
        return self._composer.compose(self._reference, self.movements, status, now_ms)

    def _show_all(self) -> None:
        """Give the reader every colour, even if its start was missed: its keys need them all."""
        self._asked_ds = None
        if self._broadcast:
            for light, colour in self._display.timed.items():
                self._broadcast.show(self._heard_ds, light, colour)

    def _is_bounded(self, group: Group, state: EventState) -> bool:
        """Whether the controller gives bounds for every light that can end the group's state."""
        is_arrow = state in (EventState.PROTECTED_GREEN, EventState.PROTECTED_YELLOW)
        lights = group[:1] if is_arrow else group[:2]
        return all(light in self._bounds for light in lights if light in self._display.timed)

    def _movement(self, group: Group, timings: Mapping[int, Timing]) -> Movement:
        display = self._display
        if display.flashing and not display.is_fault:
            shown = [light for light in group[:2] if light and light in display.colours]
            flashing = [i for i in shown if i in display.flashing and i not in display.timed]
            if flashing and all(display.timed.get(light, "red") == "red" for light in shown):
                colours = {display.colours[light] for light in flashing}
                state = _FLASHING.get("red" if "red" in colours else colours.pop())
                return (state, UNKNOWN) if state else UNAVAILABLE
            if group.protected in display.arrows:
                return Group(None, group.protected).movement(timings)
        return group.movement(timings)

    def _timings(self, groups: Iterable[Group], now_ds: int) -> dict[int, Timing]:
        learned, timings = self._ask(now_ds), {}
        for light in (light for group in groups for light in group[:2] if light):
            if (colour := self._display.timed.get(light)) is None:
                if light in self._lit:
                    timings[light] = UNKNOWN
                continue
            timing = learned.get(light)
            if timing is None or timing.state != colour:
                timing = Timing(colour, self._starts.get(light))
            bounds = self._bounds.get(light)
            timings[light] = self._bounded(timing, bounds) if bounds else timing
        return timings

    def _bounded(self, timing: Timing, bounds: Bounds) -> Timing:
        low = self._heard_ds + bounds.min_ds
        high = None if bounds.max_ds is None else self._heard_ds + bounds.max_ds
        if timing.state == "yellow":
            # Receivers accept a yellow's times only if its minimum and maximum are equal.
            if high is None or high - low > JITTER_DS:
                end = timing.likely_end_ds
                is_inside = end is not None and low <= end <= (high or end)
                return timing if is_inside else Timing("yellow", timing.started_ds)
            high = low
        if low == high and timing.likely_end_ds is None and self.are_tables_usable:
            timing = timing._replace(likely_end_ds=low)
        return within(timing, low, high)

    def _ask(self, now_ds: int) -> Mapping[int, Timing]:
        if not (self._broadcast and self.are_tables_usable and self._display.timed):
            return {}
        if self._asked_ds is None or now_ds - self._asked_ds >= _ASK_EVERY_DS:
            self._learned, self._asked_ds = self._broadcast.timings(now_ds, self._revise), now_ds
        return self._learned

    def _revise(self, answers: dict[int, Answer], now_ds: int) -> dict[int, Answer]:
        return {
            light: _within_controller_bounds(
                answer, self._bounds.get(light), now_ds - self._heard_ds
            )
            for light, answer in answers.items()
            if light in self._followed
        }


def _within_controller_bounds(answer: Answer, bounds: Bounds | None, age_ds: int) -> Answer:
    """The answer with the controller's bounds, and without the past cases outside them."""
    if bounds is None or not answer.points:
        return answer
    low = max(bounds.min_ds - age_ds, 0)
    high = None if bounds.max_ds is None else max(bounds.max_ds - age_ds, 0)
    answer = replace(answer, min_ds=low, max_ds=high)
    if points := [p for p in answer.points if low <= p[0] and (high is None or p[0] <= high)]:
        answer.points, answer.likely_ds = points, quantile(points, 1, 2)
    return answer
