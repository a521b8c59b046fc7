"""Walks, overlaps and flashing arrows. They follow the phases, and never change their timing."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from spat.simulate import codes
from spat.simulate.controller import Controller
from spat.simulate.lane import NEVER_DS
from spat.simulate.scenario import Scenario
from spat.simulate.site import FlashingArrow, Site, Walk, tenths
from spat.simulate.traffic import Traffic

# Time, code, parameter.
Event = tuple[int, int, int]
# Added to a phase's number to give its pedestrians a random stream that no detector channel uses.
PEOPLE_CHANNELS = 1000


class Split(NamedTuple):
    green_ds: int
    yellow_ds: int
    red_ds: int
    cleared_ds: int


def light_events(
    site: Site, scenario: Scenario, traffic: Traffic, controller: Controller
) -> Iterator[Event]:
    """The events of a finished run, in no order. Some lie beyond its end."""
    site.check_lights()
    splits = {
        p.number: [
            Split(g.start_ds, g.end_ds, g.end_ds + tenths(p.yellow_s), g.end_ds + p.clearance_ds)
            for g in controller.foreseen_greens(p)
        ]
        for p in controller.phases
    }
    for walk in site.walks:
        yield from _walk_events(walk, splits[walk.phase], scenario, traffic)
    for overlap in site.overlaps:
        parents = sorted(split for phase in overlap.phases for split in splits[phase])
        yield from _overlap_events(overlap.number, parents)
    for arrow in site.arrows:
        yield from _arrow_events(arrow, splits[arrow.phase], splits[arrow.opposing])


def _walk_events(
    walk: Walk, splits: list[Split], scenario: Scenario, traffic: Traffic
) -> Iterator[Event]:
    starts_ds = [split.green_ds - tenths(walk.lead_s) for split in splits] + [NEVER_DS]
    people_ds: list[int] = []
    for day in range(scenario.n_days):
        rate = walk.peak_people_per_hour or 0
        people_ds += traffic.vehicles(day, PEOPLE_CHANNELS + walk.phase, rate)[0].tolist()
    people_ds.append(NEVER_DS)
    flashing_ds = 0
    for start_ds in starts_ds:
        if start_ds < scenario.start_ds or flashing_ds >= scenario.end_ds:
            continue
        if walk.peak_people_per_hour is not None:
            # Pedestrians who arrive during a walk cross at once. The first after it calls the next.
            called_ds = people_ds[bisect_left(people_ds, flashing_ds)]
            if called_ds >= start_ds:
                continue
            yield called_ds, codes.PEDESTRIAN_CALL, walk.phase
        flashing_ds = start_ds + tenths(walk.walk_s)
        yield start_ds, codes.WALK_BEGINS, walk.phase
        yield flashing_ds, codes.FLASHING_DONT_WALK_BEGINS, walk.phase
        yield flashing_ds + tenths(walk.flashing_s), codes.DONT_WALK_BEGINS, walk.phase


def _overlap_events(number: int, parents: list[Split]) -> Iterator[Event]:
    joined: list[Split] = []
    for split in parents:
        if not joined or split.green_ds > joined[-1].cleared_ds:
            joined.append(split)
        elif split.yellow_ds > joined[-1].yellow_ds:
            joined[-1] = split._replace(green_ds=joined[-1].green_ds)
    for split in joined:
        yield split.green_ds, codes.OVERLAP_GREEN_BEGINS, number
        yield split.yellow_ds, codes.OVERLAP_YELLOW_BEGINS, number
        if split.red_ds < split.cleared_ds:
            yield split.red_ds, codes.OVERLAP_RED_CLEARANCE_BEGINS, number
        yield split.cleared_ds, codes.OVERLAP_OFF, number


def _arrow_events(arrow: FlashingArrow, own: list[Split], opposing: list[Split]) -> Iterator[Event]:
    """The overlap's green is the flashing arrow, so it is dark during the green arrow."""
    number = arrow.number
    for split in own:
        yield split.green_ds, codes.OVERLAP_DARK, number
        yield split.yellow_ds, codes.OVERLAP_YELLOW_BEGINS, number
        yield split.red_ds, codes.OVERLAP_RED_CLEARANCE_BEGINS, number
    green_arrows_ds = {split.green_ds for split in own}
    for split in opposing:
        flashing_ds = split.green_ds + tenths(arrow.delay_s)
        yield flashing_ds, codes.ARROW_STARTS_FLASHING, number
        yield flashing_ds, codes.OVERLAP_GREEN_BEGINS, number
        if split.cleared_ds in green_arrows_ds:
            yield split.cleared_ds, codes.ARROW_STOPS_FLASHING, number
        else:
            yield split.yellow_ds, codes.ARROW_STOPS_FLASHING, number
            yield split.yellow_ds, codes.OVERLAP_YELLOW_BEGINS, number
            yield split.red_ds, codes.OVERLAP_RED_CLEARANCE_BEGINS, number
