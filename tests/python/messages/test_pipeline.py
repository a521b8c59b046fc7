"""The pipeline's rules, one at a time, on the sample tables and a few events."""

import json
from datetime import datetime
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor import movements
from roadside.rig import ZONE, write_bundle
from spat.j2735 import Edition
from spat.messages import Broadcast, Costs, MessageTables
from spat.messages.bounds import LearnedBounds
from spat.messages.groups import Group
from spat.messages.likely_ends import steady_ds
from spat.messages.ordering import Ordering
from spat.messages.timing import Timing
from spat.spat_reader import Answer, instant

NOW = instant(datetime(2024, 1, 4, 7, 10), ZONE)
NEVER = 2**62


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """Phase 2 has a yellow of 4 s and a red clearance of 2 s. Phase 8 may start 1.5 s early."""
    return MessageTables(write_bundle(tmp_path_factory.mktemp("b"), conflicts=["4,2,60", "8,2,45"]))


def follow(tables, *events):
    broadcast = Broadcast(tables, Edition.Y2016)
    for after_ds, *event in events:
        broadcast.event(NOW + after_ds, *event)
    return broadcast


def said(broadcast, after_ds, **how):
    return movements(broadcast.message(NOW + after_ds, **how)["intersections"][0])


@pytest.mark.parametrize(
    ("event", "status"),
    [((105, 1), "1200"), ((173, 3), "0104"), *(((173, n), "2004") for n in (4, 5, 6))],
)
def test_preemption_and_each_kind_of_flash_show_in_the_status(tables, event, status):
    message = follow(tables, (0, 1, 2), (1, *event)).message(NOW + 1)
    assert message["intersections"][0]["status"] == status


def test_a_mode_keeps_the_colour_and_takes_back_its_bounds(tables):
    broadcast = follow(tables, (0, 1, 2))
    assert said(broadcast, 0)[2].min > said(broadcast, 1)[2].now + 10
    broadcast.event(NOW + 2, 105, 1)
    green = said(broadcast, 2)[2]
    assert (green.colour, green.min - green.now, green.max) == ("green", 1, None)


@pytest.mark.parametrize(("green_ds", "has_minimum"), [(1790, False), (1810, True)])
def test_for_three_minutes_after_a_mode_no_learned_minimum_is_sent(tables, green_ds, has_minimum):
    broadcast = follow(tables, (0, 105, 1))
    broadcast.timings(NOW)
    broadcast.event(NOW + 1, 111, 1)
    broadcast.event(NOW + green_ds, 1, 4)
    assert (broadcast.timings(NOW + green_ds)[4].min_end_ds > NOW + green_ds + 1) == has_minimum


@pytest.mark.parametrize(("later_ds", "colour"), [(0, "green"), (60, "green"), (61, "unknown")])
def test_a_green_is_over_if_it_had_time_to_clear_before_a_conflicting_one(tables, later_ds, colour):
    broadcast = follow(tables, (0, 1, 2), (later_ds, 1, 4))
    assert [said(broadcast, 70)[phase].colour for phase in (2, 4)] == [colour, "green"]
    broadcast.event(NOW + 200, 8, 4)
    assert said(broadcast, 200)[2].colour == colour


def test_a_late_yellow_ends_a_tenth_from_now_until_its_end_must_have_been_lost(tables):
    broadcast = follow(tables, (0, 8, 2))
    for after_ds, left_ds in [(0, 40), (39, 1), (40, 1), (60, 1)]:
        yellow = said(broadcast, after_ds)[2]
        assert {yellow.min, yellow.likely, yellow.max} == {yellow.now + left_ds}
    assert said(broadcast, 61)[2].colour == "unknown"


@pytest.mark.parametrize("manifest", [{"verdict": "retimed"}, {"expires_on": "2024-01-03"}])
def test_unfit_tables_give_colours_and_a_warning_but_no_times(spat, tmp_path, manifest):
    rows = "SignalID,Timestamp,EventCode,EventParam\n7,2024-01-04 07:10:00,1,2\n"
    done = spat("message", "-", "--bundle", write_bundle(tmp_path, **manifest), input=rows)
    green = movements(json.loads(done.stdout.split()[0])["value"]["SPAT"]["intersections"][0])[2]
    assert (green.colour, green.min, green.likely, green.max) == ("green", None, None, None)
    assert "so no likely time is sent" in done.stderr


@pytest.mark.parametrize("is_piped", [False, True])
def test_only_one_intersection_of_a_log_may_be_sent(spat, tmp_path, is_piped):
    rows = "".join(f"{name},2024-01-04 07:10:00,1,2\n" for name in (7, 8))
    (log := tmp_path / "log.csv").write_text(f"SignalID,Timestamp,EventCode,EventParam\n{rows}")
    for name in "78":
        write_bundle(tmp_path / "bundle", name)

    def send(name):
        options = ["--bundle", tmp_path / "bundle", "--only", name, "--at", "2024-01-04 07:10:00"]
        return spat(
            "message", "-" if is_piped else log, *options, input=log.read_text(), check=False
        )

    [line] = send(8).stdout.split()
    assert json.loads(line)["value"]["SPAT"]["intersections"][0]["id"]["id"] == 8
    refused = send(9)
    assert (refused.returncode, refused.stdout, "9" in refused.stderr) == (1, "", True)


def test_a_quiet_stream_extends_no_minimum_and_a_whole_log_does(tables):
    live, whole = (follow(tables, (-400, 10, 4), (0, 1, 2)) for _ in range(2))
    first = said(live, 10, is_waiting=True)
    for after_ds in range(20, 600, 10):
        for phase in (2, 4):
            later = said(live, after_ds, is_waiting=True)[phase]
            assert later.min == max(first[phase].min, later.now + 1)
    assert said(whole, 590)[4].min > later.now + 60


def test_a_maximum_that_has_passed_is_not_sent_again():
    bounds = LearnedBounds()
    bounds.narrow(2, Timing("red", 0, 10, 20, 30), NEVER)
    assert bounds.narrow(2, Timing("red", 0, 31, 60, 90), NEVER).max_end_ds == 90


@pytest.mark.parametrize(("pause_ds", "wait_ds"), [(10, 100), (200, 400), (900, 600)])
def test_a_stream_is_dead_after_twice_its_longest_pause_within_limits(tables, pause_ds, wait_ds):
    broadcast = follow(tables, (-pause_ds, 82, 1), (0, 1, 2))
    colours = [said(broadcast, ds, is_waiting=True)[2].colour for ds in (wait_ds, wait_ds + 1)]
    assert colours == ["green", "unknown"]
    broadcast.event(NOW + wait_ds + 2, 82, 1)
    assert said(broadcast, wait_ds + 2, is_waiting=True)[2].colour == "green"


def test_after_a_hole_in_the_samples_a_colour_is_sent_at_once_and_untimed(tables):
    broadcast, sent = follow(tables), []
    for second in range(18):
        if not 11 < second < 17:
            broadcast.sample(NOW + 10 * second, 2, "green" if second else "red")
        timing = broadcast.timings(NOW + 10 * second)[2]
        sent.append((timing.state, timing.min_end_ds is not None))
    assert sent[14:] == [("green", True), *[("unknown", False)] * 2, ("green", False)]


def test_a_countdown_stays_within_the_middle_quarter_and_else_moves_to_its_edge():
    # Eight cases 10 s apart: the median is the 4th, and the quarter the 3rd to 5th.
    answer = Answer("green", 0, points=[(100 * place, 1) for place in range(1, 9)])
    sent = [0, 310, 490, 200, 700]
    assert [steady_ds(answer, Costs(), ds) for ds in sent] == [400, 310, 490, 300, 500]


@pytest.mark.parametrize(
    ("other", "cleared_at", "delayed"),
    [
        (Timing("green", 900, 1100, 1300), {}, (1160, 1360)),
        (Timing("yellow", 1000), {}, (1060, 1060)),
        (Timing("red", 1030), {}, (1050, 1050)),
        (Timing("red", 1030), {2: 1030}, (1001, 1040)),
        (Timing("red", 500, 1001, 1020), {}, (1001, 1080)),
    ],
)
def test_a_red_waits_for_the_intergreen_after_a_conflicting_green(
    tables, other, cleared_at, delayed
):
    ordering, red = Ordering(tables, {2: other}, cleared_at), Timing("red", 0, 1001, 1040)
    ordering.add(2, other)
    assert ordering.delayed(4, red)[2:4] == delayed
    assert ordering.delayed(6, red) == red


def test_each_pair_has_its_own_intergreen_and_without_one_no_minimum_waits(tables):
    ordering = Ordering(tables, {2: Timing("yellow", 1000)}, {})
    red = Timing("red", 0, 1001, 1020)
    assert [ordering.delayed(phase, red)[2:4] for phase in (8, 1)] == [(1045, 1045), (1001, 1060)]


def test_a_turn_whose_protected_phase_has_no_minimum_has_none():
    timings = {1: Timing("red"), 2: Timing("green", 10, 300, 400, 500)}
    assert Group(1, 2).movement(timings, ())[1][2:5] == (None, 400, 500)


def test_a_head_that_flashes_red_and_yellow_is_sent_as_flashing_red():
    timings = {1: Timing("flashing_yellow"), 2: Timing("flashing_red")}
    states = {Group(*lights).movement(timings, ())[0] for lights in ((1, 2), (2, 1))}
    assert states == {"stop-Then-Proceed"}


times = st.integers(1, 60)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(times, times, st.none() | times), min_size=2, max_size=8))
def test_learned_bounds_only_narrow_until_a_maximum_cannot_be_kept(offers):
    bounds = LearnedBounds()
    sent = [bounds.narrow(2, Timing("red", 0, *offer), NEVER) for offer in offers]
    for before, after in pairwise(sent):
        assert before.min_end_ds <= after.min_end_ds <= after.likely_end_ds
        assert after.likely_end_ds <= (after.max_end_ds or NEVER)
        if before.max_end_ds is None:
            assert after.max_end_ds is None
        elif after.min_end_ds <= before.max_end_ds:
            assert after.max_end_ds <= before.max_end_ds
    assert sent[-1].min_end_ds == max(low for low, _, _ in offers)
