"""One run of the simulator: how long, what is logged, and which plan is in force when."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple, Self

from spat.errors import SpatError
from spat.simulate.site import DAY_DS, HOUR_DS, Plan, Site, tenths

FREE_PATTERN = 254
MAX_COUNT_DETECTORS = 200


@dataclass(frozen=True)
class Retiming:
    """Plans that replace those of the same number from midnight of `from_day` (0 is the first)."""

    from_day: int
    plans: Mapping[int, Plan]

    @classmethod
    def longer(cls, site: Site, from_day: int, by_s: int = 15) -> Self:
        """Lengthen every cycle, stretch its splits with it, and move its offset."""
        plans = {}
        for number, plan in site.plans.items():
            length_s = plan.cycle_length_s + by_s
            scale = length_s / plan.cycle_length_s
            splits_s = {phase: round(s * scale, 1) for phase, s in plan.splits_s.items()}
            plans[number] = Plan(length_s, (plan.offset_s + by_s) % length_s, splits_s)
        return cls(from_day, plans)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A run of `days` plus `hours`, on a local clock that has no daylight saving.

    The logging options never change how the controller runs. With the same seed, a longer run
    begins exactly like a shorter one.
    """

    days: float = 0
    hours: float = 0
    start: datetime = datetime(2024, 1, 1)
    seed: int = 0
    # Events 131 to 133.
    is_plan_logged: bool = True
    # Log all phase events (0 to 12), calls and stop-bar detectors. Otherwise only 1, 8, 10 and 11.
    is_detection_logged: bool = False
    # Main-street detectors that only count, on channels 17 and up.
    n_count_detectors: int = 0
    # Hours of the day, 0 to 23, that run free.
    free_hours: Collection[int] = ()
    retiming: Retiming | None = None
    # Also log the site's walks with their calls, its overlaps and its flashing arrows.
    are_all_lights_logged: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.days * 24 + self.hours < math.inf:
            raise SpatError("There is nothing to simulate. Give days or hours above 0.")
        if self.start.tzinfo:
            raise SpatError("The start is on the controller's own clock. Give it with no zone.")
        if self.seed < 0:
            raise SpatError(f"The seed is {self.seed}. Give 0 or more.")
        if not set(self.free_hours) <= set(range(24)):
            raise SpatError("Give the free hours as whole hours from 0 to 23.")
        if not 0 <= self.n_count_detectors <= MAX_COUNT_DETECTORS:
            raise SpatError(f"Ask for 0 to {MAX_COUNT_DETECTORS} count detectors.")

    @property
    def midnight(self) -> datetime:
        """The midnight before the start. Simulated times are tenths of a second since then."""
        return datetime.combine(self.start.date(), datetime.min.time())

    @property
    def start_ds(self) -> int:
        return tenths((self.start - self.midnight).total_seconds())

    @property
    def end_ds(self) -> int:
        return self.start_ds + round(self.days * DAY_DS + self.hours * HOUR_DS)

    @property
    def n_days(self) -> int:
        """How many calendar days the run touches."""
        return math.ceil(self.end_ds / DAY_DS)

    def is_weekend(self, day: int) -> bool:
        return (self.midnight + timedelta(days=day)).weekday() >= 5


class PlanChange(NamedTuple):
    at_ds: int
    pattern: int
    plan: Plan | None  # None runs free.


def plan_changes(site: Site, scenario: Scenario) -> Iterator[PlanChange]:
    """Each change of plan that the schedule calls for, from the first midnight on."""
    retiming = scenario.retiming or Retiming(0, {})
    for number, retimed in retiming.plans.items():
        site.check_plan(number, retimed)
    last = None
    for day in range(scenario.n_days):
        plans = {**site.plans, **retiming.plans} if day >= retiming.from_day else site.plans
        schedule = site.weekend if scenario.is_weekend(day) else site.weekday
        for hour in sorted({*schedule, *range(24)}):
            number = schedule[max(begins for begins in schedule if begins <= hour)]
            is_free = int(hour) in scenario.free_hours
            wanted = (FREE_PATTERN, None) if is_free else (number, plans[number])
            if wanted != last:
                yield PlanChange(day * DAY_DS + round(hour * HOUR_DS), *wanted)
                last = wanted
