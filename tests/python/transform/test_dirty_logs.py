"""What is learned from a faulty log is true, and what is left out says why."""

from datetime import date, timedelta

import pytest

from made_up import dirty_logs as logs
from made_up.dirty_logs import CLEAN, IN_MAIN_GREEN, IN_SIDE_GREEN, MAIN, NIGHT, SIDE
from made_up.signals import (
    CLEARANCE,
    HOUR,
    START,
    Interval,
    intervals,
    logged_intervals,
    valid_intervals,
)

TRUTH = intervals(CLEAN)


def within(found, first=0, last=40_000):
    """Those of the clean signal's 40 cycles. A log's very ends may lack a start or an end."""
    return {interval for interval in found if interval.start >= first and interval.end <= last}


def apart_from(found, first, last):
    return {interval for interval in found if interval.end <= first or interval.start > last}


def reasons_at(dirty, name, at):
    found = logged_intervals(dirty, name)
    return {
        why
        for interval, why in found.items()
        if interval.end and interval.start <= at < interval.end
    }


def cycles(dirty, name):
    """(cycle length, irregular_reason) of each cycle but the last, which has no end."""
    query = """select cycle_length_s, irregular_reason from fct_cycles where intersection_id = ?
        order by cycle_started_ds"""
    *found, last = dirty.rows(query, name)
    assert last[1] == "no_end"
    return found


def irregular(dirty, name):
    return {number: why for number, (_, why) in enumerate(cycles(dirty, name)) if why}


def splits(dirty, name):
    query = """select cycle_started_at, phase, round(10 * split_s) from fct_splits
        where intersection_id = ?"""
    return {
        ((at - START) // timedelta(seconds=100), phase): split
        for at, phase, split in dirty.rows(query, name)
    }


def true_splits(services):
    phases = {s.phase for s in services}
    skipped = {(number, phase): 0 for number in range(40) for phase in phases}
    return skipped | {(s.cycle, s.phase): s.end - s.start for s in services if 0 <= s.cycle < 40}


@pytest.mark.parametrize("name", [*logs.SAME, "stray_years", "on_change", "at_10_hz"])
def test_however_it_is_logged_a_signal_has_the_same_intervals_and_splits(dirty, name):
    assert within(valid_intervals(dirty, name)) == within(TRUTH)
    assert splits(dirty, name) == true_splits(CLEAN)
    assert {length for length, why in cycles(dirty, name) if not why} == {100}


def test_one_instant_written_with_two_offsets_counts_once(dirty):
    assert valid_intervals(dirty, "two_offsets") == TRUTH


def test_slow_samples_give_each_change_at_the_first_sample_after_it(dirty):
    seen = {s._replace(start=s.start + -s.start % 10, end=s.end + -s.end % 10) for s in TRUTH}
    assert within(valid_intervals(dirty, "at_1_hz")) == within(seen)


def test_ring_samples_give_splits_and_no_colours(dirty):
    assert valid_intervals(dirty, "rings") == {s for s in within(TRUTH) if s.state == "split"}
    assert splits(dirty, "rings").items() <= true_splits(CLEAN).items()
    assert len(splits(dirty, "rings")) >= 6 * 39


@pytest.mark.parametrize("name", ["samples_with_hole", "rings_with_hole"])
def test_ten_seconds_without_samples_are_a_hole(dirty, name):
    assert reasons_at(dirty, name, IN_MAIN_GREEN - 50) == {"hole"}
    assert within(valid_intervals(dirty, name)) <= apart_from(
        TRUTH, IN_MAIN_GREEN - 100, IN_MAIN_GREEN
    )
    assert 10 in irregular(dirty, name)


def test_a_phase_may_have_no_red_clearance(dirty):
    moved = {"yellow": {"end"}, "red": {"start"}}
    expected = {
        interval._replace(
            **{edge: getattr(interval, edge) + CLEARANCE for edge in moved.get(interval.state, ())}
        )
        for interval in TRUTH
    }
    assert valid_intervals(dirty, "no_clearance") == expected
    assert irregular(dirty, "no_clearance") == {}


@pytest.mark.parametrize(
    ("code", "at", "lost"),
    [
        (1, SIDE.start, {"red", "green", "split"}),
        (8, SIDE.yellow, {"green", "yellow"}),
        (10, SIDE.red, {"yellow", "red"}),
    ],
)
def test_a_lost_event_costs_only_the_intervals_that_it_bounds(dirty, code, at, lost):
    bounded = {s for s in TRUTH if s.phase == 4 and at in (s.start, s.end)}
    assert {interval.state for interval in bounded} == lost
    assert valid_intervals(dirty, f"lost_{code}") == TRUTH - bounded
    assert splits(dirty, f"lost_{code}").items() <= true_splits(CLEAN).items()
    assert set(irregular(dirty, f"lost_{code}")) == ({10} if "split" in lost else set())


@pytest.mark.parametrize(
    ("name", "first", "last", "reason"),
    [
        ("hole_out_of_order", IN_MAIN_GREEN, IN_SIDE_GREEN + 6000, "hole"),
        ("hole_in_side_green", IN_SIDE_GREEN, IN_SIDE_GREEN + 12_000, "hole"),
        ("hole_in_traffic", IN_MAIN_GREEN, IN_MAIN_GREEN + 6000, "hole"),
        ("flash", IN_MAIN_GREEN, IN_MAIN_GREEN + 1000, "flash"),
        ("power_loss", IN_MAIN_GREEN, IN_MAIN_GREEN + 1000, "power_loss"),
    ],
)
def test_no_interval_spans_a_break_in_the_log_and_all_others_stand(
    dirty, name, first, last, reason
):
    assert valid_intervals(dirty, name) == apart_from(TRUTH, first, last)
    assert reasons_at(dirty, name, first) == {reason}
    assert splits(dirty, name).items() <= true_splits(CLEAN).items()


def test_a_main_street_green_may_rest_for_hours(dirty):
    assert Interval(2, "green", 10_300, 10_000 + 3 * HOUR - 60) in intervals(logs.RESTING)
    assert valid_intervals(dirty, "resting") == intervals(logs.RESTING)
    assert irregular(dirty, "resting") == {10: "off_length"}


def test_preemption_marks_its_intervals_and_keeps_its_cycle_from_the_splits(dirty):
    assert valid_intervals(dirty, "preemption") == TRUTH
    marked = "select count(*) from fct_intervals where intersection_id = ? and is_preempted"
    running = TRUTH - apart_from(TRUTH, IN_MAIN_GREEN, IN_MAIN_GREEN + 50)
    assert dirty.rows(marked, "preemption") == [(len(running),)]
    assert irregular(dirty, "preemption") == {10: "preemption"}


@pytest.mark.parametrize(
    ("name", "at", "by"),
    [
        ("clock_forward", IN_MAIN_GREEN, 80),
        ("clock_back", logs.SET_BACK_AT, -80),
        ("clock_back_old_time", MAIN.yellow - 10, -30),
    ],
)
def test_no_valid_interval_is_stretched_or_cut_by_a_clock_correction(dirty, name, at, by):
    def true_intervals(margin):
        before = {interval for interval in TRUTH if interval.end < at - margin}
        after = {interval for interval in TRUTH if interval.start >= at + margin}
        return before | {s._replace(start=s.start + by, end=s.end + by) for s in after}

    assert true_intervals(2 * abs(by) + 1) <= valid_intervals(dirty, name) <= true_intervals(0)
    assert "clock_set" in logged_intervals(dirty, name).values()


def test_rows_from_a_wrong_year_do_not_move_the_window(dirty):
    window = """select window_first_date, window_last_date, n_days from dim_intersections
        where intersection_id = 'stray_years'"""
    assert dirty.rows(window) == [(START.date(), START.date(), 1)]
    bins = "select * exclude (intersection_id) from fct_histograms where intersection_id = ?"
    assert sorted(dirty.rows(bins, "stray_years")) == sorted(dirty.rows(bins, "clean"))
    days = "select year(log_date), is_in_window from fct_coverage where intersection_id = ?"
    assert sorted(dirty.rows(days, "stray_years")) == [(2000, False), (2024, True), (2060, False)]


def test_phases_9_to_16_have_colours_and_splits_and_with_rings_cycles_too(dirty):
    for name in ("high_phases", "high_phases_no_rings"):
        assert valid_intervals(dirty, name) == intervals(logs.HIGH)
    assert splits(dirty, "high_phases") == true_splits(logs.HIGH)
    states = "select distinct state from fct_residuals where intersection_id = ? order by 1"
    found = [state for (state,) in dirty.rows(states, "high_phases_no_rings")]
    assert found == ["green", "red", "split", "yellow"]


@pytest.mark.parametrize(("name", "start"), [("spring", logs.SPRING), ("autumn", logs.AUTUMN)])
def test_both_daylight_saving_nights_give_true_durations(dirty, name, start):
    assert valid_intervals(dirty, name, start) == intervals(NIGHT)
    assert cycles(dirty, name) == [(100, None)] * 280


def test_a_repeated_hour_that_was_sorted_is_left_out_and_counted(dirty):
    # The night starts at 22:00, so 01:00 to 02:00 passes in its fourth and fifth hours.
    found = valid_intervals(dirty, "autumn_sorted", logs.AUTUMN)
    assert found == {s for s in intervals(NIGHT) if s.end < 3 * HOUR or s.start >= 5 * HOUR}
    n_rows = sum(
        3 * HOUR <= at < 5 * HOUR for s in NIGHT for at in (s.start, s.yellow, s.red, s.end)
    )
    query = (
        "select log_date, reason, n from fct_exclusions where intersection_id = ? and kind = 'row'"
    )
    assert dirty.rows(query, "autumn_sorted") == [(date(2024, 11, 3), "ambiguous_time", n_rows)]


@pytest.mark.parametrize(("name", "start"), [("spring", logs.SPRING), ("autumn", logs.AUTUMN)])
def test_a_zone_set_after_the_rows_landed_invents_no_interval(dirty, name, start):
    found = valid_intervals(dirty, f"{name}_zoned_later", start)
    assert found <= intervals(NIGHT)
    assert within(intervals(NIGHT), 7 * HOUR + 1, 8 * HOUR) <= found


def test_a_lagging_turn_is_regular_and_a_skipped_one_has_a_split_of_zero(dirty):
    assert splits(dirty, "lagging") == true_splits(logs.LAGGING)
    assert 0 in splits(dirty, "lagging").values()
    query = """select phase, start_in_cycle_s from fct_splits
        where intersection_id = 'lagging' and cycle_started_at = '2024-03-05 06:16:40'"""
    assert dict(dirty.rows(query)) == {4: 0, 8: 0, 2: 30, 5: 30, 6: 42, 1: 85}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("served_twice", {10: "phase_served_twice"}),
        ("side_skipped", {10: "off_length"}),
        ("ring_conflict", {10: "ring_conflict"}),
        ("free_logged", dict.fromkeys(range(10, 20), "free_running")),
        ("free_unlogged", dict.fromkeys(range(80), "free_running")),
        ("replanned_logged", {40: "off_length", 41: "off_length"}),
        ("replanned_unlogged", {40: "off_length", 41: "off_length"}),
    ],
)
def test_an_irregular_cycle_says_why_and_its_splits_are_still_learned(dirty, name, expected):
    assert irregular(dirty, name) == expected
    learned = """select coalesce(sum(n), 0) from fct_histograms
        where intersection_id = ? and phase = 4 and state = 'split'"""
    assert dirty.rows(learned, name) == [(sum(row[1:] == (1, 4) for row in logs.ODD[name]),)]


@pytest.mark.parametrize("source", ["logged", "inferred"])
def test_cycles_take_the_length_of_the_plan_in_force(dirty, source):
    name = "replanned_logged" if source == "logged" else "replanned_unlogged"
    assert [length for length, why in cycles(dirty, name) if not why] == [100] * 40 + [130] * 40
    query = """select cycle_length_s, source from fct_plans
        where intersection_id = ? and ended_at > ? order by started_at"""
    assert dirty.rows(query, name, START) == [(100, source), (130, source)]


def test_a_free_running_signals_colours_are_still_learned(dirty):
    query = """select cycle_length_s, sum(n) from fct_histograms
        where intersection_id = 'free_unlogged' and phase = 4 and state = 'green' group by 1"""
    assert dirty.rows(query) == [(0, 81)]


def test_noise_is_flagged_and_stops_no_build(dirty):
    query = """select intersection_id, min(duration_s), bool_and(is_valid) from fct_intervals
        where intersection_id like 'noise%' group by 1"""
    found = dirty.rows(query)
    assert len(found) == 4
    assert all(shortest >= 0 and not is_all_valid for _, shortest, is_all_valid in found)


def test_coverage_and_exclusions_account_for_a_day(dirty):
    rows = logs.ODD["lost_8"]
    n_minutes = len({at // 600 for at, _, _ in rows})
    # The yellow is gone and its green broken. Each of six phases ends in a red with no end.
    n_valid = len(TRUTH) - 2
    coverage = """select n_rows, n_minutes, n_intervals, n_valid_intervals, n_cycles,
        n_regular_cycles from fct_coverage where intersection_id = 'lost_8'"""
    assert dirty.rows(coverage) == [(len(rows), n_minutes, n_valid + 7, n_valid, 41, 40)]
    excluded = "select kind, reason, n from fct_exclusions where intersection_id = 'lost_8'"
    assert sorted(dirty.rows(excluded)) == [
        ("cycle", "no_end", 1),
        ("interval", "broken_order", 1),
        ("interval", "no_end", 6),
    ]


def test_loads_account_for_every_row_of_every_file(dirty):
    query = "select file, n_rows, n_landed + n_duplicate + n_rejected from fct_loads"
    listed = dirty.rows(query)
    for file, n_rows, n_accounted in listed:
        name = file.replace("\\", "/").rpartition("/")[2]
        assert n_rows == n_accounted == len((dirty.logs / name).read_text().splitlines()) - 1
    # All but an exact copy, and the two files whose years are all out of range.
    assert len(listed) == len(list(dirty.logs.iterdir())) - 3


def test_a_ring_identity_that_fails_only_warns(dirty):
    assert "warning: sides_fill_their_cycle" in (dirty.home / "progress.txt").read_text()
    assert "warning: rings_cross_the_barrier" in (dirty.home / "progress.txt").read_text()
