"""The one path from what a signal shows to a message."""

from collections.abc import Callable, Container, Mapping

from spat.j2735 import Spat
from spat.j2735.identity import Identity
from spat.messages.bounds import LearnedBounds
from spat.messages.coming_states import coming_states
from spat.messages.composer import Composer
from spat.messages.groups import Group, Movement
from spat.messages.likely_ends import confidence_in, keep_cases_between, steady_ds
from spat.messages.next_greens import NextGreens
from spat.messages.options import MessageOptions
from spat.messages.ordering import Ordering
from spat.messages.recent_accuracy import RecentAccuracy
from spat.messages.scene import Scene
from spat.messages.tables import MessageTables
from spat.messages.timing import UNKNOWN, Timing
from spat.spat_reader import AFTER_PREEMPTION_DS, LAST_PHASE, Answer, Signal, Tables

Revision = Callable[[dict[int, Answer], int], dict[int, Answer]]

# End times are instants, not countdowns, so between changes the reader is asked only this often,
# or when a likely end has come.
_ASK_EVERY_DS = 5
# A message repeats the latest minimum of its whole interval, so one bold answer would spoil many
# messages. Each minimum is therefore only this percentage of the reader's.
_MIN_PERCENT = 85


class Pipeline:
    """One intersection's messages. Times are tenths of a second since 1970, as in the reader."""

    def __init__(self, options: MessageOptions) -> None:
        self._options, self._composer = options, Composer(options)
        self._accuracy, self._bounds = RecentAccuracy(), LearnedBounds()
        # The learned timings, when they were made and must be made again, and what they rest on.
        self._learned: dict[int, Timing] = {}
        self._asked_ds = self._due_ds = 0
        self._asked_about: object = None
        # The modes at that time, and when one was last on.
        self._modes: set[str] = set()
        self._mode_ds: int | None = None
        self._next_greens = NextGreens(options)
        # Each light's coming states, and the present state and forecast that they were made from.
        self._coming: dict[int, list[Timing]] = {}
        self._coming_from: dict[int, object] = {}
        self._ever_permissive: set[int] = set()
        # What the last message said of each group's present state.
        self.movements: dict[int, Movement] = {}

    def message(
        self,
        scene: Scene,
        signal: Signal,
        identity: Identity,
        groups: Mapping[int, Group],
        now_ms: int,
    ) -> Spat:
        timings = self.timings(scene, signal, now_ms // 100)
        self.movements = {
            n: group.movement(timings, scene.permissive) for n, group in groups.items()
        }
        self._ever_permissive.update(scene.permissive)
        coming = {
            n: group.coming(self.movements[n][0], self._coming, self._ever_permissive)
            for n, group in groups.items()
            if self._coming and not self._options.is_first_event_only
        }
        return self._composer.compose(identity, self.movements, scene, now_ms, coming)

    def timings(
        self, scene: Scene, signal: Signal, now_ds: int, revise: Revision | None = None
    ) -> dict[int, Timing]:
        """Each light's colour, with the learned times and the controller's own bounds."""
        about = signal, signal.tables, scene.lights, scene.modes, set(scene.bounds)
        if revise or about != self._asked_about or not self._asked_ds <= now_ds < self._due_ds:
            self._learned = self._learned_timings(scene, signal, now_ds, revise)
            self._asked_ds, self._asked_about = now_ds, about
            ends = [t.likely_end_ds for t in self._learned.values() if t.likely_end_ds]
            self._due_ds = min([now_ds + _ASK_EVERY_DS, *ends])
        timings = {**scene.lights}
        for light, timing in self._learned.items():
            is_dark = timings[light].state == "dark"
            timings[light] = timing._replace(state="dark") if is_dark else timing
        for light, bounds in scene.bounds.items():
            timings[light] = timings[light].within(*bounds)
        self._look_ahead(timings, signal.tables, now_ds)
        return timings

    def _look_ahead(self, timings: dict[int, Timing], tables: Tables, now_ds: int) -> None:
        """Follow each final timing with its coming states, and give it its next green."""
        before, self._coming = self._coming, {}
        if not (isinstance(tables, MessageTables) and tables.has_forecasts):
            return
        for light, green in self._next_greens.by_light.items():
            present = timings.get(light, UNKNOWN)
            if present.likely_end_ds is None:
                continue
            if present.likely_end_ds <= now_ds:
                # An end that has come is sent as a tenth from now.
                present = present._replace(likely_end_ds=now_ds + 1)
            states = before.get(light)
            if not states or self._coming_from[light] != (present, green):
                rest = "dark" if light in tables.dark_at_rest else "red"
                states = coming_states(present, green, tables.phase(light), rest)
                self._coming_from[light] = present, green
            timings[light] = timings[light]._replace(next_green_ds=states[-1].started_ds)
            if light not in tables.arrow_overlaps:
                self._coming[light] = states

    def _learned_timings(
        self, scene: Scene, signal: Signal, now_ds: int, revise: Revision | None
    ) -> dict[int, Timing]:
        """Order and bound the answers: first greens and yellows, then each red in its turn."""
        tables = signal.tables
        if not isinstance(tables, MessageTables) or tables.unfit_reason(now_ds):
            return {}
        answers = self._ask(scene, signal, tables.dark_at_rest, now_ds)
        answers = revise(answers, now_ds) if revise else answers
        offers = {light: self._offer(light, a, scene, now_ds) for light, a in answers.items()}
        if tables.has_forecasts:
            share = self._accuracy.confidence_share
            lights = () if scene.modes else tables.sent_lights
            self._next_greens.renew(signal, answers, lights, share, now_ds)
        ordering = Ordering(tables, scene.lights, signal.cleared_at)
        last_ds, timings = self._options.last_readable_ds(now_ds), dict[int, Timing]()
        length_s = signal.running_plan(now_ds).plan.cycle_length_s

        def turn(light: int) -> tuple[bool, int, float]:
            offer = offers[light]
            return offer.state == "red", offer.likely_end_ds or 0, -(answers[light].confidence or 0)

        for light in sorted(offers, key=turn):
            timing, answer = offers[light], answers[light]
            if timing.state == "red":
                timing = ordering.delayed(light, timing)
            if light in scene.bounds:
                timing = timing.within(*scene.bounds[light])
            elif timing.state != "yellow":
                if not scene.is_confirmed:
                    # A longer minimum would rest on this light not having changed since.
                    timing = timing._replace(min_end_ds=now_ds + 1)
                timing = self._bounds.narrow(light, timing, last_ds)
            if (end := timing.likely_end_ds) is not None:
                wait_ds = tables.until_green_ds(length_s, light, timing.state)
                timing = timing._replace(
                    confidence=confidence_in(answer, end - now_ds),
                    next_green_ds=None if wait_ds is None else end + wait_ds,
                )
            ordering.add(light, timing)
            timings[light] = timing
        return timings

    def _ask(
        self, scene: Scene, signal: Signal, dark_at_rest: Container[int], now_ds: int
    ) -> dict[int, Answer]:
        """The reader's answers for the lights whose start was seen, less what may not hold now."""
        answers = {}
        for light, answer in signal.answers(now_ds).items():
            state, started_ds = scene.lights.get(light, UNKNOWN).interval
            state = "red" if state == "dark" and light in dark_at_rest else state
            if state == answer.state and started_ds is not None:
                answers[light] = answer
        self._accuracy.adjust(answers, now_ds)
        if not scene.modes.keys() <= self._modes:
            self._bounds.forget()
        self._modes = {*scene.modes}
        self._mode_ds = now_ds if scene.modes else self._mode_ds
        # Just after a mode the controller may cut any phase short to get back in step.
        if self._mode_ds is not None and 0 <= now_ds - self._mode_ds < AFTER_PREEMPTION_DS:
            for answer in answers.values():
                answer.min_ds = None
        return {} if "stop_time" in scene.modes else answers

    def _offer(self, light: int, answer: Answer, scene: Scene, now_ds: int) -> Timing:
        """One light's answer as end times, before conflicts and earlier bounds are considered."""
        state, started_ds = answer.state, answer.started_ds
        if state == "yellow":
            # A preemption may cut a pedestrian clearance short, but never a vehicle's yellow.
            is_fixed = light <= LAST_PHASE or not answer.is_doubtful
            end = now_ds + answer.likely_ds if is_fixed and answer.likely_ds is not None else None
            return Timing(state, started_ds, end, end, end)
        if bounds := scene.bounds.get(light):
            keep_cases_between(answer, bounds[0] - now_ds, bounds[1] and bounds[1] - now_ds)
        # The state lasts at least until the next tenth, or the input would have shown its end.
        low = now_ds + max((answer.min_ds or 0) * _MIN_PERCENT // 100, 1)
        high = None if answer.max_ds is None else now_ds + answer.max_ds
        if not answer.points:
            return Timing(state, started_ds, low, None, high)
        sent = self._learned.get(light, UNKNOWN)
        sent_end = sent.likely_end_ds if sent.interval == (state, started_ds) else None
        costs = self._options.green_costs if state == "green" else self._options.red_costs
        likely = now_ds + steady_ds(answer, costs, (sent_end or 0) - now_ds)
        return Timing(state, started_ds, low, likely, high)
