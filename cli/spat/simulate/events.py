"""What the controller logs of a run.

An event is packed as `tenths << 16 | code << 8 | parameter`, so sorting puts a log in order.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from spat.simulate import codes
from spat.simulate.controller import Controller, Green
from spat.simulate.lane import CROSSING_DS, NEVER_DS, Lane
from spat.simulate.lights import light_events
from spat.simulate.scenario import PlanChange, Scenario
from spat.simulate.site import DAY_DS, Phase, Site, tenths
from spat.simulate.traffic import Integers, Traffic

TIME_SHIFT = 16
CODE_SHIFT = 8
FIRST_COUNT_CHANNEL = 17


def daily_events(site: Site, scenario: Scenario) -> Iterator[Integers]:
    """Run the scenario, and give each calendar day's events in order."""
    traffic = Traffic(site, scenario)
    controller = Controller(site, scenario, traffic)
    controller.run()
    logged = list(_controller_events(controller, scenario))
    if scenario.are_all_lights_logged:
        lights = list(light_events(site, scenario, traffic, controller))
        logged.append(_pack(*np.array(lights, np.int64).reshape(-1, 3).T))
    events = np.sort(np.concatenate(logged))
    for day in range(scenario.n_days):
        end_ds = min((day + 1) * DAY_DS, scenario.end_ds)
        first, last = np.searchsorted(events, [day * DAY_DS << TIME_SHIFT, end_ds << TIME_SHIFT])
        # Count detectors can make up most of a log, so their events are made one day at a time.
        counts = _count_events(site, traffic, scenario.n_count_detectors, day, end_ds)
        yield np.sort(np.concatenate([events[first:last], *counts]))


def _pack(at_ds: Integers, code: int | Integers, parameter: int | Integers) -> Integers:
    return at_ds << TIME_SHIFT | code << CODE_SHIFT | parameter


def _controller_events(controller: Controller, scenario: Scenario) -> Iterator[Integers]:
    for phase in controller.phases:
        greens = np.fromiter(chain.from_iterable(controller.greens[phase.number]), np.int64)
        columns = greens.reshape(-1, len(Green._fields)).T
        yield from _phase_events(phase, columns, scenario.is_detection_logged)
        if scenario.is_detection_logged and phase.number in controller.lanes:
            yield from _lane_events(phase.number, controller.lanes[phase.number], *columns[:2])
    if scenario.is_plan_logged:
        yield from _plan_events(controller.plans_taken)


def _phase_events(phase: Phase, greens: Integers, is_detailed: bool) -> Iterator[Integers]:
    green_ds, yellow_ds, termination, opposed_ds = greens
    red_ds = yellow_ds + tenths(phase.yellow_s)
    cleared_ds = yellow_ds + phase.clearance_ds
    times_ds = {codes.GREEN_BEGINS: green_ds, codes.YELLOW_BEGINS: yellow_ds}
    if phase.red_clearance_s:
        times_ds |= {codes.RED_CLEARANCE_BEGINS: red_ds, codes.RED_CLEARANCE_ENDS: cleared_ds}
    else:
        times_ds[codes.YELLOW_ENDS] = red_ds
    if is_detailed:
        times_ds |= {
            codes.PHASE_ON: green_ds,
            codes.CONFLICTING_CALL: opposed_ds,
            codes.MIN_GREEN_DONE: green_ds + tenths(phase.min_green_s),
            codes.GREEN_ENDS: yellow_ds,
            codes.YELLOW_ENDS: red_ds,
            codes.PHASE_INACTIVE: cleared_ds,
        }
        yield _pack(yellow_ds, termination, phase.number)
    for code, at_ds in times_ds.items():
        yield _pack(at_ds, code, phase.number)


def _lane_events(
    phase: int, lane: Lane, green_ds: Integers, yellow_ds: Integers
) -> Iterator[Integers]:
    """The stop-bar detector, whose channel is the phase's number, and the calls that it places."""
    arrivals_ds = np.array(lane.arrivals_ds, np.int64)
    departures_ds = np.full_like(arrivals_ds, NEVER_DS)
    departures_ds[: len(lane.departures_ds)] = lane.departures_ds
    yield from _detector_events(phase, arrivals_ds, departures_ds)

    # The call for each green is placed by the first vehicle that the previous green did not serve.
    ended_ds = np.append(0, yellow_ds)
    begins_ds = np.append(green_ds, NEVER_DS)
    waiting = np.searchsorted(departures_ds[:-1], ended_ds, side="right")
    called_ds = np.maximum(arrivals_ds[waiting], ended_ds)
    is_called = called_ds < begins_ds
    yield _pack(called_ds[is_called], codes.CALL, phase)
    yield _pack(begins_ds[is_called], codes.CALL_DROPPED, phase)


def _count_events(
    site: Site, traffic: Traffic, n_detectors: int, day: int, end_ds: int
) -> Iterator[Integers]:
    for index in range(n_detectors):
        channel = FIRST_COUNT_CHANNEL + index
        phase = site.rings[index % len(site.rings)].coordinated
        arrivals_ds, _ = traffic.vehicles(day, channel, phase.peak_vehicles_per_hour)
        arrivals_ds = arrivals_ds[arrivals_ds + CROSSING_DS < end_ds]
        yield from _detector_events(channel, arrivals_ds, arrivals_ds + CROSSING_DS)


def _detector_events(channel: int, on_ds: Integers, off_ds: Integers) -> Iterator[Integers]:
    """A detector goes off only where there is a gap between two vehicles."""
    is_first = np.ones(len(on_ds), bool)
    is_first[1:] = on_ds[1:] > off_ds[:-1]
    yield _pack(on_ds[is_first], codes.DETECTOR_ON, channel)
    yield _pack(off_ds[np.roll(is_first, -1)], codes.DETECTOR_OFF, channel)


def _plan_events(changes: list[PlanChange]) -> Iterator[Integers]:
    """Each of the three values is logged only when it changes."""
    at_ds = np.array([change.at_ds for change in changes], np.int64)
    for code, values in (
        (codes.PATTERN, [change.pattern for change in changes]),
        (codes.CYCLE_LENGTH, [plan.cycle_length_s if plan else 0 for _, _, plan in changes]),
        (codes.OFFSET, [plan.offset_s if plan else 0 for _, _, plan in changes]),
    ):
        parameters = np.array(values, np.int64)
        yield _pack(at_ds, code, parameters)[np.diff(parameters, prepend=-1) != 0]
