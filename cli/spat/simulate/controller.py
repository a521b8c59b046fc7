"""A semi-actuated, coordinated ring-and-barrier controller, run a cycle at a time."""

from bisect import bisect_right
from typing import NamedTuple

from spat.simulate import codes
from spat.simulate.lane import NEVER_DS, Lane
from spat.simulate.scenario import PlanChange, Scenario, plan_changes
from spat.simulate.site import DAY_DS, Phase, Plan, Site, tenths
from spat.simulate.traffic import Traffic

# In a transition, one cycle is lengthened or shortened by at most these shares of the cycle length.
# Cycles are shortened only if that gets back in step within MAX_CUT_CYCLES.
STRETCH_SHARE = 0.25
CUT_SHARE = 0.12
MAX_CUT_CYCLES = 3


class Green(NamedTuple):
    start_ds: int
    end_ds: int
    # The code that says why it ended.
    termination: int
    # When a conflicting phase began to wait.
    opposed_ds: int


class Controller:
    """Runs a scenario, and records each phase's greens and when each plan took effect."""

    def __init__(self, site: Site, scenario: Scenario, traffic: Traffic) -> None:
        self._site = site
        self._scenario = scenario
        self._sides = [ring.side for ring in site.rings if ring.side]
        self.phases = site.actuated + [ring.coordinated for ring in site.rings]
        self.lanes = {p.number: Lane(p, traffic, scenario.n_days) for p in site.actuated}
        self.greens: dict[int, list[Green]] = {phase.number: [] for phase in self.phases}
        self.plans_taken: list[PlanChange] = []
        self._next_cycle_ds = NEVER_DS

    def run(self) -> None:
        """Serve whole cycles. A plan takes over at the first cycle that begins in its time."""
        changes = list(plan_changes(self._site, self._scenario))
        times_ds = [change.at_ds for change in changes] + [NEVER_DS]
        now_ds, end_ds = self._scenario.start_ds, self._scenario.end_ds
        if first_plan := changes[bisect_right(times_ds, now_ds) - 1].plan:
            now_ds += -_late_ds(first_plan, now_ds) % tenths(first_plan.cycle_length_s)
        while now_ds < end_ds:
            index = bisect_right(times_ds, now_ds)
            change, until_ds = changes[index - 1], times_ds[index]
            self.plans_taken.append(change._replace(at_ds=now_ds))
            while now_ds < min(until_ds, end_ds):
                now_ds = self._serve_cycle(now_ds, change.plan, until_ds)
        self._next_cycle_ds = now_ds

    def foreseen_greens(self, phase: Phase) -> list[Green]:
        """The phase's greens. A side phase also gets the one that would start as the run ends."""
        due = Green(self._next_cycle_ds, self._next_cycle_ds + NEVER_DS, codes.MAX_OUT, NEVER_DS)
        return self.greens[phase.number] + [due] * (phase in self._sides)

    def _serve_cycle(self, start_ds: int, plan: Plan | None, plan_ends_ds: int) -> int:
        """Serve one cycle, and return when the next starts.

        Force-offs are fixed, not floating. There are none in free running.
        """
        side_limit_ds = start_ds + self._site.barrier_ds(plan) if plan else NEVER_DS
        barrier_ds = self._serve_sides(start_ds, side_limit_ds)
        # The controller commits to its next phases as the yellow begins.
        decided_ds = barrier_ds - max(side.clearance_ds for side in self._sides)
        mains = []
        for ring in self._site.rings:
            green_ds = barrier_ds
            if ring.turn and self.lanes[ring.turn.number].next_call_ds < decided_ds:
                split_ds = tenths(plan.splits_s[ring.turn.number]) if plan else 0
                green_ds = self._serve_turn(ring.turn, barrier_ds, side_limit_ds + split_ds)
            mains.append((ring.coordinated, green_ds))

        if plan:
            # The side phases are on recall, so something always waits.
            opposed_ds = start_ds
            end_ds = start_ds + self._cycle_ds(plan, start_ds)
        else:
            opposed_ds = min(plan_ends_ds, *(lane.next_call_ds for lane in self.lanes.values()))
            end_ds = opposed_ds + max(phase.clearance_ds for phase, _ in mains)
        end_ds = max(end_ds, *(green_ds + phase.min_split_ds for phase, green_ds in mains))
        termination = codes.FORCE_OFF if plan else codes.GAP_OUT
        for phase, green_ds in mains:
            self.greens[phase.number].append(
                Green(green_ds, end_ds - phase.clearance_ds, termination, max(green_ds, opposed_ds))
            )
        return end_ds

    def _serve_sides(self, start_ds: int, limit_ds: int) -> int:
        """Serve the side phases together, and return when they cross the barrier."""
        ends = [(side, *self._extend(side, start_ds, limit_ds)) for side in self._sides]
        barrier_ds = max(end_ds + side.clearance_ds for side, end_ds, _ in ends)
        for side, end_ds, termination in ends:
            held_ds = barrier_ds - side.clearance_ds
            if held_ds > end_ds:
                # A phase that has gapped out stays green until the other ring is ready to cross the
                # barrier. It cannot extend again.
                self.lanes[side.number].serve(start_ds, held_ds, held_ds)
            self.greens[side.number].append(Green(start_ds, held_ds, termination, start_ds))
        return barrier_ds

    def _serve_turn(self, turn: Phase, start_ds: int, limit_ds: int) -> int:
        """Serve a left turn, and return when it has cleared."""
        end_ds, termination = self._extend(turn, start_ds, limit_ds)
        self.greens[turn.number].append(Green(start_ds, end_ds, termination, start_ds))
        return end_ds + turn.clearance_ds

    def _extend(self, phase: Phase, start_ds: int, limit_ds: int) -> tuple[int, int]:
        """When and why an actuated green ends, if it must have cleared by `limit_ds`."""
        force_off_ds = limit_ds - phase.clearance_ds
        max_out_ds = start_ds + tenths(phase.max_green_s)
        end_ds = self.lanes[phase.number].serve(
            start_ds, start_ds + tenths(phase.min_green_s), min(force_off_ds, max_out_ds)
        )
        if end_ds == force_off_ds:
            return end_ds, codes.FORCE_OFF
        return end_ds, codes.MAX_OUT if end_ds == max_out_ds else codes.GAP_OUT

    def _cycle_ds(self, plan: Plan, start_ds: int) -> int:
        """This cycle's length: the plan's when in step, else shorter or longer to get in step."""
        length_ds = tenths(plan.cycle_length_s)
        late_ds = _late_ds(plan, start_ds)
        if late_ds == 0:
            return length_ds
        cut_ds = min(round(CUT_SHARE * length_ds), self._site.spare_ds(plan))
        if late_ds <= MAX_CUT_CYCLES * cut_ds:
            return length_ds - min(late_ds, cut_ds)
        return length_ds + min(length_ds - late_ds, round(STRETCH_SHARE * length_ds))


def _late_ds(plan: Plan, at_ds: int) -> int:
    """The time since a cycle should last have begun."""
    return (at_ds % DAY_DS - tenths(plan.offset_s)) % tenths(plan.cycle_length_s)
