"""The queue at an actuated phase's stop bar."""

from spat.simulate.site import Phase, tenths
from spat.simulate.traffic import Traffic

NEVER_DS = 2**40
# How long a vehicle that does not stop is over a detector.
CROSSING_DS = 6


class Lane:
    """Vehicles hold the stop-bar detector on from when they arrive until they leave, in order."""

    def __init__(self, phase: Phase, traffic: Traffic, n_days: int) -> None:
        self.arrivals_ds: list[int] = []
        self.departures_ds: list[int] = []
        self._headways_ds: list[int] = []
        self._passage_ds = tenths(phase.passage_s)
        for day in range(n_days):
            arrivals, headways = traffic.vehicles(day, phase.number, phase.peak_vehicles_per_hour)
            self.arrivals_ds += arrivals.tolist()
            self._headways_ds += headways.tolist()
        # A vehicle that never comes, so that there always is a next one.
        self.arrivals_ds.append(NEVER_DS)

    @property
    def next_call_ds(self) -> int:
        """When the first vehicle not yet served arrives, or arrived."""
        return self.arrivals_ds[len(self.departures_ds)]

    def serve(self, green_ds: int, earliest_ds: int, latest_ds: int) -> int:
        """Let vehicles go on the green that began at `green_ds`, and return when it ends.

        That is when the detector has been off for the passage time, within the two limits.
        """
        arrivals, departures = self.arrivals_ds, self.departures_ds
        index = len(departures)
        left_ds = max(green_ds, departures[-1]) if departures else green_ds
        end_ds = earliest_ds
        while arrivals[index] < end_ds:
            left_ds = max(arrivals[index] + CROSSING_DS, left_ds + self._headways_ds[index])
            if left_ds > latest_ds:
                return latest_ds
            departures.append(left_ds)
            index += 1
            if left_ds + self._passage_ds > end_ds:
                end_ds = min(left_ds + self._passage_ds, latest_ds)
        return end_ds
