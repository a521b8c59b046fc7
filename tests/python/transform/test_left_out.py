"""A wrong clock or too many lights costs only that signal's rows, and the build says so."""

from datetime import timedelta

import pytest

from made_up import dirty_logs as logs
from made_up.dirty_logs import EVENTS, TOMORROW, TOO_EARLY
from made_up.signals import START, intervals, valid_intervals

TRUTH = intervals(logs.CLEAN)


def left_out(dirty, name):
    query = """select log_date, reason, n from fct_exclusions
        where intersection_id = ? and kind = 'row' order by 1"""
    return dirty.rows(query, name)


def warning(dirty, test):
    """The signals that a data test's warning names, and its advice."""
    lines = (dirty.home / "progress.txt").read_text().splitlines()
    [line] = [line for line in lines if line.startswith(f"warning: {test}: ")]
    _, _, names, advice = line.split(": ", 3)
    return names.split(", "), advice


def test_rows_dated_over_a_day_after_their_ingest_are_counted_and_move_no_window(dirty):
    query = "select window_last_date from dim_intersections where intersection_id = 'clock_ahead'"
    assert dirty.rows(query) == [(TOMORROW.date(),)]
    assert valid_intervals(dirty, "clock_ahead", TOMORROW) == TRUTH
    assert left_out(dirty, "clock_ahead") == [(TOO_EARLY.date(), "future_date", len(EVENTS))]


def test_a_day_that_a_wrong_clock_used_is_learned_from_its_real_rows_alone(dirty):
    assert valid_intervals(dirty, "clock_set_later", TOO_EARLY) == TRUTH
    assert warning(dirty, "clocks_are_not_in_the_future")[0] == ["clock_ahead", "stray_years"]


def test_a_signal_with_too_many_lights_is_left_out_with_its_reason(dirty):
    query = "select verdict, reason from fct_status where intersection_id = 'many_lights'"
    assert dirty.rows(query) == [("thin", "left out: 101 lights, and the limit is 100")]
    assert valid_intervals(dirty, "many_lights") == set()
    assert [row[1:] for row in left_out(dirty, "many_lights")] == [
        ("too_many_lights", len(EVENTS) + 3 * 50),
        ("too_many_lights", 3 * 45),
    ]
    assert warning(dirty, "lights_are_within_the_limit")[0] == ["many_lights"]


def test_too_many_lights_before_the_window_cost_only_their_day(dirty):
    assert valid_intervals(dirty, "many_lights_once") == TRUTH
    day = START.date() - timedelta(days=20)
    assert left_out(dirty, "many_lights_once") == [(day, "too_many_lights", 3 * 101)]


def test_a_signal_that_is_left_out_has_nothing_learned(dirty, tmp_path):
    dirty.spat("export", "--out", tmp_path / "bundle", "--intersection", "many_lights")
    assert "101 lights" in (tmp_path / "bundle/many_lights/manifest.json").read_text()
    asked = ("--intersection", "many_lights", "--phase", 2, "--elapsed", 1)
    assert "no valid interval" in dirty.spat("lookup", *asked, check=False).stderr


@pytest.mark.parametrize("test", ["sides_fill_their_cycle", "rings_cross_the_barrier_together"])
def test_a_data_tests_warning_names_the_signals_and_the_fix(dirty, test):
    names, advice = warning(dirty, test)
    assert "unknown_rings" in names and "clean" not in names
    assert "settings/rings.csv" in advice
