"""Walks, overlaps and arrows, judged by the written log against the phases' own events."""

import hashlib
from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import duckdb
import pytest

from spat.errors import SpatError
from spat.simulate import SITE_1, SITE_2, FlashingArrow, Overlap, Scenario, Walk, write_log

LIGHT_CODES = {21, 22, 23, 32, 33, 45, 61, 63, 64, 65, 66}
DAY = Scenario(days=1, free_hours=[2, 3], is_detection_logged=True)
# Phase 1 comes straight after phase 4, so this arrow can flash on into its green.
LAGGING = replace(SITE_1, arrows=(FlashingArrow(1, phase=1, opposing=4),))


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    def run(site=SITE_1, scenario=DAY, are_all_lights_logged=True, **changes):
        """(tenths, code, parameter) of each event."""
        path = tmp_path_factory.mktemp("lights") / "log.parquet"
        changes["are_all_lights_logged"] = are_all_lights_logged
        write_log(path, site, replace(scenario, **changes))
        since = "datediff('ms', timestamp '2024-01-01', Timestamp) // 100"
        return duckdb.sql(f"select {since}, EventCode, EventParam from '{path}'").fetchall()

    return run


@pytest.fixture(scope="module")
def log(simulate):
    return simulate()


def times(log, code, parameter):
    return [at for at, *event in log if event == [code, parameter]]


def instants(log, wanted):
    """The codes logged together, at each instant that has a wanted (code, parameter)."""
    found = defaultdict(set)
    for at, code, parameter in log:
        if (code, parameter) in wanted:
            found[at].add(code)
    return {at: tuple(sorted(codes)) for at, codes in found.items()}


def head(log):
    """What phase 1's head logs: its phase, its arrow and its overlap."""
    return instants(log, {(code, 1) for code in (1, 8, 10, 32, 33, 61, 63, 64, 65, 66)})


def test_without_them_a_log_is_the_one_that_users_have_had(tmp_path):
    write_log(tmp_path / "log.csv", SITE_1, DAY)
    assert (
        hashlib.sha256((tmp_path / "log.csv").read_bytes()).hexdigest()[:16] == "664a24a791668be9"
    )


@pytest.mark.parametrize("is_detection_logged", [False, True])
def test_they_change_no_other_event(simulate, is_detection_logged):
    plain, full = (
        simulate(are_all_lights_logged=is_on, is_detection_logged=is_detection_logged)
        for is_on in (False, True)
    )
    assert [event for event in full if event[1] not in LIGHT_CODES] == plain
    assert {code for _, code, _ in full} >= LIGHT_CODES
    assert full == sorted(set(full))


def test_a_site_without_them_logs_none(simulate):
    assert simulate(SITE_2) == simulate(SITE_2, are_all_lights_logged=False)


@pytest.mark.parametrize(
    ("phase", "lead", "flashing"), [(2, 0, 120), (4, 15, 230), (6, 0, 120), (8, 0, 230)]
)
def test_a_walk_has_fixed_lengths_and_clears_within_its_green(log, phase, lead, flashing):
    greens = dict(zip(times(log, 1, phase), times(log, 8, phase), strict=False))
    walks = list(zip(*(times(log, code, phase) for code in (21, 22, 23)), strict=False))[:-1]
    assert {(b - a, c - b) for a, b, c in walks} == {(70, flashing)}
    assert all(end <= greens[start + lead] for start, _, end in walks)


def test_a_leading_walk_begins_only_once_every_phase_is_red(log):
    moving, seen = set(), []
    for _, code, phase in log:
        if code == 21 and phase == 4:
            seen.append(set(moving))
        elif code in (1, 10):
            (moving.add if code == 1 else moving.discard)(phase)
    assert len(seen) > 50
    assert not any(seen)


@pytest.mark.parametrize(("phase", "lead"), [(2, 0), (4, 15), (8, 0)])
def test_each_call_gets_the_next_walk_and_no_walk_comes_uncalled(log, phase, lead):
    calls, walks = times(log, 45, phase), times(log, 21, phase)
    chances = [green - lead for green in times(log, 1, phase)]
    assert len(calls) - len(walks) in (0, 1)
    assert walks == [next(at for at in chances if at > call) for call in calls[: len(walks)]]
    assert all(call >= walk + 70 for walk, call in zip(walks, calls[1:], strict=False))


def test_one_walk_is_on_recall_and_one_is_rare(log):
    assert times(log, 21, 6) == times(log, 1, 6)
    assert times(log, 45, 6) == []
    assert 2 <= len(times(log, 21, 8)) <= 12


def test_the_overlap_stays_green_from_one_of_its_phases_into_the_other(log):
    turns = set(times(log, 1, 5))
    side = list(zip(*(times(log, code, 4) for code in (8, 10, 11)), strict=False))
    turn = list(zip(*(times(log, code, 5) for code in (8, 10, 11)), strict=False))
    ends = sorted([end for end in side if end[2] not in turns] + turn)
    assert 50 < len(turn) < len(side) - 50
    assert times(log, 61, 2) == times(log, 1, 4)
    assert list(zip(*(times(log, code, 2) for code in (63, 64, 65)), strict=False)) == ends


def test_a_leading_arrow_flashes_with_the_opposing_green(log):
    flash, yellow, red, green = (32, 61), (33, 63), (64,), (1, 66)
    assert set(pairwise(head(log).values())) == {
        *pairwise([flash, yellow, red, flash]),
        *pairwise([red, green, (8, 63), (10, 64), flash]),
    }
    assert times(log, 32, 1) == [at + 30 for at in times(log, 1, 2)]
    assert times(log, 33, 1) == times(log, 8, 2)
    assert [at for at, codes in head(log).items() if codes == red] == times(log, 10, 2)


def test_a_lagging_arrow_flashes_on_into_its_green(simulate):
    """These are the changes of the field log at Oregon 454."""
    flash = (32, 61)
    assert set(pairwise(head(simulate(LAGGING)).values())) == {
        *pairwise([flash, (33, 63), (64,), flash]),
        *pairwise([flash, (1, 33, 66), (8, 63), (10, 64), flash]),
    }


def test_a_longer_run_begins_like_a_shorter(simulate):
    """Even when it ends between a leading walk and its green, with an overlap across the two."""
    site = replace(SITE_1, walks=(Walk(4, 7, 20, lead_s=1.5),), overlaps=(Overlap(3, (2, 4)),))
    longer = simulate(site, days=0, hours=1)
    end = times(longer, 21, 4)[5] + 5
    assert simulate(site, days=0, hours=end / 36_000) == [e for e in longer if e[0] < end]


def test_nothing_is_logged_before_the_run(simulate):
    site = replace(SITE_1, walks=(Walk(4, 7, 20, lead_s=1.5),))
    # A cycle begins at this very second.
    log = simulate(site, days=0, hours=0.1, start=datetime(2024, 1, 1, 0, 0, 12))
    assert log[0][0] == times(log, 1, 4)[0] == 120


def test_a_call_that_is_never_served_is_logged_once(simulate):
    ring = SITE_2.rings[0]
    empty = replace(ring, side=replace(ring.side, peak_vehicles_per_hour=0))
    site = replace(SITE_2, rings=(empty,), walks=(Walk(4, 3, 5, peak_people_per_hour=500),))
    log = simulate(site, days=0, hours=2, free_hours=range(24))
    assert (len(times(log, 45, 4)), times(log, 21, 4)) == (1, [])


@pytest.mark.parametrize(
    ("lights", "fix"),
    [
        ({"walks": (Walk(3, 7, 10),)}, "phases from among"),
        ({"overlaps": (Overlap(2, ()),)}, "phases from among"),
        ({"overlaps": (Overlap(1, (4,)),)}, "its own number"),
        ({"overlaps": (Overlap(256, (4,)),)}, "its own number"),
        ({"walks": (Walk(4, 7, 10),) * 2}, "at most one walk"),
        ({"walks": (Walk(4, 7, 10, lead_s=3),)}, "lead_s <= 1.5"),
        ({"walks": (Walk(2, 7, 14),)}, "within 20 s"),
        ({"arrows": (FlashingArrow(1, phase=1, opposing=6),)}, "another phase of its ring"),
    ],
)
def test_lights_that_cannot_run_are_refused_only_if_they_are_logged(simulate, lights, fix):
    site = replace(SITE_1, **lights)
    assert simulate(site, are_all_lights_logged=False, days=0, hours=0.1)
    with pytest.raises(SpatError, match=fix):
        simulate(site, days=0, hours=0.1)
