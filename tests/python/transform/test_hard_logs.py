"""Lost rows give no false interval, true rests are kept, and modes last from start to end."""

from collections import Counter

import pytest

from made_up import hard_logs as logs
from made_up.hard_logs import MODE_BEGINS, MODE_ENDS, SERVICES
from made_up.signals import START, intervals, logged_intervals, valid_intervals

TRUTH = intervals(SERVICES)


def apart_from(found, first, last):
    return {interval for interval in found if interval.end <= first or interval.start >= last}


def splits(dirty, name, phase):
    query = """select round(10 * duration_s), sum(n) from fct_histograms
        where intersection_id = ? and phase = ? and state = 'split' group by 1"""
    return Counter(dict(dirty.rows(query, name, phase)))


def true_splits(phase):
    served = [s for s in SERVICES if s.phase == phase]
    n_skipped = 60 - sum(0 <= s.cycle < 60 for s in served)
    return Counter([s.end - s.start for s in served] + [0] * n_skipped)


def learned(dirty, name):
    """The start and end of each interval that is used for training, with its light and state."""
    query = """select phase, state, datediff('ms', $2, started_at) // 100,
            datediff('ms', $2, ended_at) // 100
        from fct_intervals where intersection_id = $1 and is_valid and not is_preempted"""
    return set(dirty.rows(query, name, START))


@pytest.mark.parametrize("name", logs.HOLES)
def test_a_hole_of_whole_cycles_costs_the_intervals_that_it_touches(dirty, name):
    assert valid_intervals(dirty, name) == apart_from(TRUTH, *logs.HOLES[name])


@pytest.mark.parametrize("name", logs.LOST)
def test_lost_changes_give_no_long_interval_and_no_skip(dirty, name):
    phase, _ = logs.LOST[name]
    found = valid_intervals(dirty, name)
    assert found <= TRUTH
    assert {s for s in TRUTH - found if s.phase > 4} == set()
    assert apart_from(apart_from(TRUTH, 20_000, 22_000), 40_000, 42_000) <= found
    assert "lost_changes" in logged_intervals(dirty, name).values()
    assert splits(dirty, name, phase) <= true_splits(phase)


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("lost_in_green", "conflicting_green"),
        ("lost_in_yellow", "long_yellow"),
        ("lost_in_clearance", "long_clearance"),
        ("held_thrice", "conflicting_green"),
    ],
)
def test_a_column_names_the_sign_of_lost_changes(dirty, name, rule):
    assert dirty.rows(
        """select distinct invalid_reason, lost_changes_rule from fct_intervals
        where intersection_id = ? and state = 'split'
            and (lost_changes_rule is not null or invalid_reason = 'lost_changes')""",
        name,
    ) == [("lost_changes", rule)]


def test_a_green_that_is_held_again_and_again_is_learned(dirty):
    found = valid_intervals(dirty, "held_often")
    assert [s.end - s.start for s in found if (s.phase, s.state) == (2, "green")].count(840) == 4
    assert "lost_changes" not in logged_intervals(dirty, "held_often").values()


@pytest.mark.parametrize("name", logs.RESTS)
def test_a_night_long_rest_is_valid(dirty, name):
    assert valid_intervals(dirty, name) == intervals(logs.RESTS[name])


@pytest.mark.parametrize("mode", logs.MODE_ROWS)
def test_nothing_from_a_modes_start_to_its_end_is_used_for_training(dirty, mode):
    assert learned(dirty, f"{mode}_whole") == apart_from(TRUTH, MODE_BEGINS, MODE_ENDS)
    query = "select reason from fct_exclusions where intersection_id = ? and kind = 'interval'"
    assert {reason for (reason,) in dirty.rows(query, f"{mode}_whole")} == {mode, "no_end"}


@pytest.mark.parametrize(
    ("name", "ended"),
    [
        # The next green, at the start of cycle 27.
        ("flash_no_end", 27_000),
        ("stop_time_no_end", 27_000),
        # The limits: an hour, and half an hour.
        ("manual_control_no_end", MODE_BEGINS + 36_000),
        ("preemption_no_end", MODE_BEGINS + 18_000),
        ("preemption_released", MODE_ENDS + 150),
    ],
)
def test_a_mode_whose_end_is_lost_ends_at_evidence_or_its_limit(dirty, name, ended):
    assert learned(dirty, name) == apart_from(TRUTH, MODE_BEGINS, ended)


@pytest.mark.parametrize(
    ("mode", "first", "last"),
    [
        ("flash", MODE_BEGINS, MODE_ENDS),
        ("stop_time", MODE_BEGINS, MODE_ENDS),
        ("preemption", MODE_ENDS, MODE_ENDS + 1),
        ("manual_control", -1000, -1000),
    ],
)
def test_an_end_with_no_start_begins_no_mode_and_a_halt_is_still_a_hole(dirty, mode, first, last):
    assert learned(dirty, f"{mode}_no_start") == apart_from(TRUTH, first, last)


def plans(dirty, name):
    query = """select cycle_length_s, source from fct_plans
        where intersection_id = ? and ended_at > ? order by started_at"""
    return dirty.rows(query, name, START)


@pytest.mark.parametrize("name", [name for name in logs.PLANS if name.startswith("cycle")])
def test_a_cycle_between_two_whole_seconds_is_one_stretch(dirty, name):
    [(length, _)] = plans(dirty, name)
    assert length in (0, 33, 34)


def test_a_logged_length_gives_way_to_the_rhythm(dirty):
    assert plans(dirty, "plan_contradicted") == [(100, "inferred")]


def status(dirty, name):
    query = "select verdict, reason, learned_share from fct_status where intersection_id = ?"
    return dirty.rows(query, name)[0]


@pytest.mark.parametrize(
    ("name", "share", "loss"),
    [
        ("mostly_manual", 1 / 6, "manual control"),
        ("mostly_holes", 1 / 3, "hole"),
        ("mostly_detectors", 1 / 6, "no colours"),
    ],
)
def test_tables_learned_from_a_small_part_of_the_log_say_what_was_lost(dirty, name, share, loss):
    verdict, reason, learned_share = status(dirty, name)
    assert (verdict, reason.partition("chief loss: ")[2]) == ("thin", loss)
    assert learned_share == pytest.approx(share, abs=0.04)


@pytest.mark.parametrize(
    "name", ["clean", "by_day_only", *logs.RESTS, "unknown_rings", "lights", "no_yellows"]
)
def test_a_healthy_log_has_lost_little(dirty, name):
    assert status(dirty, name)[2] > 0.9
