"""What an engineer programs into a controller, and the traffic that it serves."""

from collections.abc import Mapping
from dataclasses import dataclass

from spat.errors import SpatError

HOUR_DS = 36_000
DAY_DS = 24 * HOUR_DS
MAX_LOGGED_CYCLE_S = 255


def tenths(seconds: float) -> int:
    return round(seconds * 10)


@dataclass(frozen=True)
class Phase:
    """A phase's timing. The green lasts `passage_s` beyond each vehicle that leaves."""

    number: int
    min_green_s: float
    peak_vehicles_per_hour: float
    passage_s: float = 5
    max_green_s: float = 60
    yellow_s: float = 4
    red_clearance_s: float = 2

    def __post_init__(self) -> None:
        if not 1 <= self.number <= 16:
            raise SpatError(f"There is no phase {self.number}. Number phases from 1 to 16.")
        if not 0 < self.min_green_s <= self.max_green_s:
            raise SpatError(f"Phase {self.number}: keep 0 < min_green_s <= max_green_s.")

    @property
    def clearance_ds(self) -> int:
        return tenths(self.yellow_s) + tenths(self.red_clearance_s)

    @property
    def min_split_ds(self) -> int:
        return tenths(self.min_green_s) + self.clearance_ds


@dataclass(frozen=True)
class Ring:
    """A cycle serves `side`, crosses the barrier, serves `turn` if called, then `coordinated`."""

    side: Phase | None
    turn: Phase | None
    coordinated: Phase

    @property
    def actuated(self) -> list[Phase]:
        return [phase for phase in (self.side, self.turn) if phase]


@dataclass(frozen=True)
class Plan:
    """Cycles begin when seconds since midnight, modulo the cycle length, equal the offset.

    `splits_s` holds each actuated phase's split. The coordinated phases take the rest.
    """

    cycle_length_s: int
    offset_s: int
    splits_s: Mapping[int, float]


@dataclass(frozen=True)
class Walk:
    """The pedestrian signal of a phase. It fits in the minimum green, and calls no phase.

    It begins `lead_s` before the green, in the red clearance of the phases before. With no
    `peak_people_per_hour` it is on recall: served with every green, and never called.
    """

    phase: int
    walk_s: float
    flashing_s: float
    peak_people_per_hour: float | None = None
    lead_s: float = 0


@dataclass(frozen=True)
class Overlap:
    """Green with any of its phases, and through the clearance from one of them to another."""

    number: int
    phases: tuple[int, ...]


@dataclass(frozen=True)
class FlashingArrow:
    """The flashing yellow arrow of the left turn `phase`. It is logged as overlap `number`.

    It flashes from `delay_s` into the green of `opposing`, and turns yellow with that phase. If the
    turn is served straight after `opposing`, it keeps flashing until its green arrow instead.
    """

    number: int
    phase: int
    opposing: int
    delay_s: float = 3


@dataclass(frozen=True)
class Site:
    """An intersection. `weekday` and `weekend` map an hour to the plan number that begins then."""

    intersection_id: str
    rings: tuple[Ring, ...]
    plans: Mapping[int, Plan]
    weekday: Mapping[float, int]
    weekend: Mapping[float, int]
    # Standard deviation of the logarithm of a day's traffic level.
    drift: float = 0.1
    # These follow the phases, and count only in a scenario that logs all lights.
    walks: tuple[Walk, ...] = ()
    overlaps: tuple[Overlap, ...] = ()
    arrows: tuple[FlashingArrow, ...] = ()

    def __post_init__(self) -> None:
        if not any(ring.side for ring in self.rings):
            raise SpatError(f"{self.intersection_id}: give at least one ring a side phase.")
        for day in (self.weekday, self.weekend):
            if 0 not in day or not set(day.values()) <= set(self.plans):
                raise SpatError(
                    f"{self.intersection_id}: begin each day's schedule at hour 0, and use only "
                    f"the plans {sorted(self.plans)}."
                )
        for number, plan in self.plans.items():
            self.check_plan(number, plan)

    @property
    def actuated(self) -> list[Phase]:
        return [phase for ring in self.rings for phase in ring.actuated]

    def check_plan(self, number: int, plan: Plan) -> None:
        """Refuse a plan that a controller could not run here."""
        where = f"{self.intersection_id}, plan {number}"
        if not (
            0 < number < 254 and 0 <= plan.offset_s < plan.cycle_length_s <= MAX_LOGGED_CYCLE_S
        ):
            raise SpatError(
                f"{where}: number plans from 1 to 253, and keep "
                f"0 <= offset_s < cycle_length_s <= {MAX_LOGGED_CYCLE_S}."
            )
        for phase in self.actuated:
            if tenths(plan.splits_s.get(phase.number, 0)) < phase.min_split_ds:
                raise SpatError(
                    f"{where}: give phase {phase.number} a split of at least "
                    f"{phase.min_split_ds / 10} s."
                )
        if self.spare_ds(plan) < 0:
            raise SpatError(
                f"{where}: the coordinated phases cannot serve their minimum. Lengthen the cycle."
            )

    def check_lights(self) -> None:
        """Refuse walks, overlaps and arrows that these phases could not drive."""
        where = self.intersection_id
        phases = {p.number: p for p in self.actuated + [ring.coordinated for ring in self.rings]}
        walked = [walk.phase for walk in self.walks]
        followed = [set(overlap.phases) for overlap in self.overlaps]
        followed += [{arrow.phase, arrow.opposing} for arrow in self.arrows]
        if not all(followed) or not set(walked).union(*followed) <= set(phases):
            raise SpatError(f"{where}: give each light phases from among {sorted(phases)}.")
        numbers = [o.number for o in self.overlaps] + [arrow.number for arrow in self.arrows]
        if any(len(set(used) & set(range(1, 17))) < len(used) for used in (numbers, walked)):
            raise SpatError(
                f"{where}: give each overlap and arrow its own number from 1 to 16, and each "
                "phase at most one walk."
            )
        for walk in self.walks:
            lead_s = min(p.red_clearance_s for p in phases.values() if p.number != walk.phase)
            room_s = walk.lead_s + phases[walk.phase].min_green_s
            if not 0 <= walk.lead_s <= lead_s:
                raise SpatError(f"{where}, walk {walk.phase}: keep 0 <= lead_s <= {lead_s}.")
            if min(walk.walk_s, walk.flashing_s) <= 0 or walk.walk_s + walk.flashing_s > room_s:
                raise SpatError(
                    f"{where}, walk {walk.phase}: keep walk_s and flashing_s above 0, and "
                    f"together within {room_s} s."
                )
        for arrow in self.arrows:
            rings = [{p.number for p in (*r.actuated, r.coordinated)} for r in self.rings]
            if not (
                arrow.phase != arrow.opposing
                and any({arrow.phase, arrow.opposing} <= ring for ring in rings)
                and 0 <= arrow.delay_s < phases[arrow.opposing].min_green_s
            ):
                raise SpatError(
                    f"{where}, arrow {arrow.number}: oppose it by another phase of its ring, "
                    "whose minimum green outlasts delay_s."
                )

    def barrier_ds(self, plan: Plan) -> int:
        """How far into the cycle the side phases must have cleared."""
        return max(tenths(plan.splits_s[ring.side.number]) for ring in self.rings if ring.side)

    def spare_ds(self, plan: Plan) -> int:
        """What the cycle has left over when every actuated phase runs to its force-off."""
        needed_ds = max(
            (tenths(plan.splits_s[ring.turn.number]) if ring.turn else 0)
            + ring.coordinated.min_split_ds
            for ring in self.rings
        )
        return tenths(plan.cycle_length_s) - self.barrier_ds(plan) - needed_ds
