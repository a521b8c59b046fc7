"""Every light is learned alike, and the others leave the vehicle phases as they are."""

from collections import Counter

import pytest

import spat
from made_up import lit_logs as logs
from made_up.signals import intervals, logged_intervals, valid_intervals


def of(found, light):
    return {interval for interval in found if interval.phase == light}


@pytest.mark.parametrize("light", logs.LIGHTS)
def test_walks_and_overlaps_have_their_true_intervals(dirty, light):
    assert of(valid_intervals(dirty, "lights"), light) == logs.light_intervals(light)


def test_each_light_has_a_name_and_a_kind(dirty):
    query = """select phase, name, kind from dim_lights
        where intersection_id = 'lights' and phase >= 8 order by phase"""
    assert dirty.rows(query) == [
        (8, "8", "vehicle"),
        (1002, "P2", "pedestrian"),
        (1004, "P4", "pedestrian"),
        (2001, "OA", "overlap"),
        (2002, "OB", "overlap"),
        (3001, "POA", "pedestrian_overlap"),
    ]


@pytest.mark.parametrize(("name", "light"), [("P2", 1002), ("P4", 1004), ("OA", 2001)])
def test_a_light_is_looked_up_by_its_name(dirty, name, light):
    greens = [s.end - s.start for s in logs.light_intervals(light) if s.state == "green"]
    question = ["--intersection", "lights", "--cycle-length", 100, "--elapsed", 0]
    answer = dirty.json("lookup", *question, "--phase", name, "--state", "green")
    assert (answer["n"], answer["max_s"]) == (len(greens), max(greens) / 10)


def test_an_arrows_phase_and_overlap_are_found_whatever_their_numbers(dirty):
    query = """select phase, flashing_arrow from dim_lights
        where intersection_id = 'arrow' and flashing_arrow is not null"""
    assert dirty.rows(query) == [(5, 2000 + logs.OVERLAP)]


def test_an_overlap_that_goes_dark_keeps_its_other_intervals(dirty):
    greens = {(s.start + 30, s.yellow) for s in logs.SERVICES if s.phase == 6}
    found = of(valid_intervals(dirty, "arrow"), 2000 + logs.OVERLAP)
    assert {(s.start, s.end) for s in found if s.state == "green"} == greens


def test_sixty_lights_with_numbers_to_255_are_learned_and_answered(dirty):
    assert valid_intervals(dirty, "sixty_lights") == intervals(logs.MANY)
    query = "select distinct phase from fct_context_cells where intersection_id = 'sixty_lights'"
    assert sorted(phase for (phase,) in dirty.rows(query)) == logs.MANY_PHASES
    answer = spat.lookup("sixty_lights", 255, 5, cycle_length=60, warehouse=dirty.warehouse)
    assert (answer["n"], answer["residual_s"]) == (12, 15)


def test_a_signal_with_no_yellows_has_greens_reds_and_splits(dirty):
    expected = {
        interval._replace(end=interval.end + 40 * (interval.state == "green"))
        for interval in intervals(logs.SERVICES)
        if interval.state != "yellow"
    }
    assert valid_intervals(dirty, "no_yellows") == expected


@pytest.mark.parametrize(
    "rows",
    [
        *(
            f"* exclude (intersection_id) from {table} where phase <= 255"
            for table in (
                *("fct_intervals", "fct_splits", "fct_histograms", "fct_later_starts"),
                *("fct_context_cells", "fct_context_trusts", "fct_phases"),
            )
        ),
        *(
            f"* exclude (intersection_id) from {table} where true"
            for table in ("fct_cycles", "fct_plans", "fct_schedule", "fct_scores")
        ),
        "verdict, reason, mae60_s, valid_share, bound_held from fct_status where true",
    ],
)
def test_the_other_lights_change_nothing_for_the_vehicle_phases(dirty, rows):
    alone, among = (
        Counter(dirty.rows(f"select {rows} and intersection_id = ?", name))
        for name in ("twin_phases", "twin_lights")
    )
    assert alone and alone == among


def test_a_head_that_rests_dark_is_learned_with_that_rest_as_its_red(dirty):
    found, truth = valid_intervals(dirty, "sampled_heads"), intervals(logs.SERVICES)
    assert {s for s in found if s.phase == 1 and s.state != "split"} == {
        s for s in truth if s.phase == 1 and s.state != "split"
    }
    greens = [{s for s in rows if s[:2] == (5, "green")} for rows in (found, truth)]
    assert greens[0] == greens[1] != set()


@pytest.mark.parametrize(("phase", "reason"), [(2, "hole"), (6, "flash")])
def test_one_sample_with_no_colour_spoils_both_parts_of_its_interval(dirty, phase, reason):
    reasons = [
        why
        for s, why in sorted(
            logged_intervals(dirty, "sampled_heads").items(), key=lambda i: i[0].start
        )
        if s[:2] == (phase, "green") and 10_000 < s.start < 11_000
    ]
    assert reasons == [reason, "no_start"]


def test_the_greens_of_a_phase_that_rests_in_flashing_red_are_learned(dirty):
    found, truth = valid_intervals(dirty, "sampled_heads"), intervals(logs.SERVICES)
    greens = [
        {s for s in rows if s[:2] == (4, "green") and s.end < 40_000} for rows in (found, truth)
    ]
    assert greens[0] == greens[1]


def test_a_signal_that_is_switched_off_is_not_at_rest(dirty):
    reasons = logged_intervals(dirty, "switched_off")
    during = {s[:2]: why for s, why in reasons.items() if s.start < 21_000 < (s.end or 0)}
    assert during == {(1, "red"): "flash", (5, "red"): "flash"}
