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
class Site:
    """An intersection. `weekday` and `weekend` map an hour to the plan number that begins then."""

    intersection_id: str
    rings: tuple[Ring, ...]
    plans: Mapping[int, Plan]
    weekday: Mapping[float, int]
    weekend: Mapping[float, int]
    # Standard deviation of the logarithm of a day's traffic level.
    drift: float = 0.1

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
