"""Random arrivals: Poisson, with morning and evening peaks and a slow drift from day to day."""

import math
import zlib

import numpy as np
from numpy.typing import NDArray

from spat.simulate.scenario import Scenario
from spat.simulate.site import DAY_DS, HOUR_DS, Site

Integers = NDArray[np.int64]

BIN_DS = 3_000
DRIFT_CORRELATION = 0.95
# The range of the time between two vehicles that leave the same queue.
HEADWAY_DS = (16, 26)

_HOURS = (np.arange(0, DAY_DS, BIN_DS) + BIN_DS / 2) / HOUR_DS


def _peak(hour: float, width_hours: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * ((_HOURS - hour) / width_hours) ** 2)


# Traffic in each bin of the day, as a share of the weekday peak.
WEEKDAY = 0.04 + 0.45 * _peak(13.5, 4.5) + 0.7 * _peak(8, 1.1) + 0.65 * _peak(17.3, 1.4)
WEEKEND = 0.04 + 0.55 * _peak(14, 4.2)


class Traffic:
    """A site's vehicles. Each day and detector channel draws from a random stream of its own."""

    def __init__(self, site: Site, scenario: Scenario) -> None:
        self._scenario = scenario
        self._seed = (scenario.seed, zlib.crc32(site.intersection_id.encode()))
        shocks = self._random(day=0, channel=0).normal(0, site.drift, scenario.n_days)
        log_levels = [shocks[0]]
        for shock in shocks[1:]:
            log_levels.append(
                DRIFT_CORRELATION * log_levels[-1] + math.sqrt(1 - DRIFT_CORRELATION**2) * shock
            )
        self._levels = np.exp(log_levels)

    def vehicles(self, day: int, channel: int, peak_per_hour: float) -> tuple[Integers, Integers]:
        """One day's arrival times in order, and each vehicle's headway, in tenths."""
        random = self._random(day, channel)
        shape = WEEKEND if self._scenario.is_weekend(day) else WEEKDAY
        counts = random.poisson(shape * self._levels[day] * peak_per_hour * BIN_DS / HOUR_DS)
        bins_ds = np.repeat(np.arange(0, DAY_DS, BIN_DS, dtype=np.int64), counts)
        arrivals_ds = np.sort(day * DAY_DS + bins_ds + random.integers(0, BIN_DS, len(bins_ds)))
        headways_ds = random.integers(*HEADWAY_DS, len(bins_ds))
        is_in_run = arrivals_ds >= self._scenario.start_ds
        return arrivals_ds[is_in_run], headways_ds[is_in_run]

    def _random(self, day: int, channel: int) -> np.random.Generator:
        return np.random.default_rng([*self._seed, day, channel])
