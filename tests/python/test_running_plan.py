"""The reader's running plan, on a made-up fixed-time signal. Times are seconds from a Monday."""

from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spat import spat_reader as reader
from spat.spat_reader import Plan, RunningPlan

HOUR, DAY = 3600, 86_400
MONDAY_DS = 4 * reader.DAY_DS
# Phase 2's green ends at second 40 of 100, at second 10 or 70 of 120, or at second 20 of 130.
FREE, USUAL, LATE = Plan(0, 0, 0, 300), Plan(100, 2, 40, 200), Plan(130, 2, 20, 200)
INBOUND, OUTBOUND = Plan(120, 2, 10, 400), Plan(120, 2, 70, 400)
PLANS = (FREE, USUAL, INBOUND, OUTBOUND, LATE)
# 10:00 is a whole number of cycles of 100 s and of 120 s. So is 03:00.
TEN, THREE = 10 * HOUR, 3 * HOUR


def made_up_tables(plans=PLANS, usual=USUAL, learned_length=None):
    """Free from 02:00 to 04:00, LATE from 22:00 to 02:00, and else `usual`. Sunday has OUTBOUND.

    Any green of phase 2 has 40 s left, with a confidence of 0.9.
    """

    def scheduled(day, hour):
        by_day = OUTBOUND if day == 6 else usual
        return LATE if hour < 2 or hour >= 22 else FREE if hour < 4 else by_day

    key = f"100 {learned_length // 5}" if learned_length else "0 999"
    rows = {
        "settings": [("timezone", ""), ("bound_percent", 20)],
        "schedule": [(d, q, *scheduled(d, q // 4)) for d in range(8) for q in range(96)],
        "plans": plans,
        "patterns": [(3, 120, 70)] if plans else [],
        "contexts": [("any", "", "", 0), ("other_length", "cycle_length_s other_length", "", 0)],
        "keys": [(1, "any", "", 2, "green"), (2, "other_length", key, 2, "green")],
        "cells": [(key_id, 0, 1, *[400] * 5, 300, 500) for key_id in (1, 2)],
        "confidences": [(off_plan, 0, 9, 900) for off_plan in (0, 1)],
        **dict.fromkeys(["holidays", "phases", "trusts"], ()),
    }
    files = {
        f"{name}.csv": "\n".join(["header", *(",".join(map(str, row)) for row in own)]).encode()
        for name, own in rows.items()
    }
    return reader.Tables.from_files("made-up", files)


TABLES = made_up_tables()


def at(seconds):
    return MONDAY_DS + round(10 * seconds)


def every(length_s, first_s, n):
    return [first_s + i * length_s for i in range(n)]


def follow(ends, signal=None):
    """The running plan after each end of phase 2's green."""
    signal, found = signal or reader.Signal(TABLES), []
    for end in ends:
        signal.event(at(end - 20), 1, 2)
        signal.event(at(end), 8, 2)
        found.append(signal.running_plan(at(end)))
        signal.event(at(end + 4), 10, 2)
    return found


def followed(ends, tables=TABLES):
    signal = reader.Signal(tables)
    follow(ends, signal)
    return signal


def changes(ends):
    """Each running plan in turn, by the number of the end that first shows it."""
    found = follow(ends)
    return {n: now for n, now in enumerate(found, 1) if n == 1 or now != found[n - 2]}


def green(signal, seconds):
    signal.event(at(seconds), 1, 2)
    return signal.answers(at(seconds))[2]


@pytest.mark.parametrize(
    ("ends", "n", "running"),
    [
        pytest.param(every(120, TEN + 10, 8), 2, RunningPlan(INBOUND), id="another plan"),
        pytest.param(every(120, TEN + 70, 8), 2, RunningPlan(OUTBOUND), id="its twin"),
        pytest.param(every(100, TEN + 65, 8), 2, RunningPlan(USUAL, 25), id="later offset"),
        pytest.param(every(100, TEN + 38, 8), 2, RunningPlan(USUAL, -2), id="earlier offset"),
        pytest.param(every(120, TEN + 85, 8), 4, RunningPlan(OUTBOUND, 15), id="both"),
        pytest.param(every(85, TEN + 3, 8), 5, RunningPlan(USUAL, 0, 85), id="new length"),
    ],
)
def test_a_change_is_followed_from_the_nth_end_of_green(ends, n, running):
    assert changes(ends) == {1: RunningPlan(USUAL), n: running}


def test_one_late_end_and_a_second_of_jitter_change_nothing():
    ends = [TEN + end for end in (40, 141, 239, 365, 440, 540)]
    assert changes(ends) == {1: RunningPlan(USUAL)}


@pytest.mark.parametrize(
    ("cycles", "n"),
    [([51, 62, 47, 68, 55], 5), ([*range(83, 99, 3), *range(137, 160, 4)], 11)],
    ids=["four short cycles", "ten that fit nothing"],
)
def test_a_signal_runs_free_against_its_schedule_after(cycles, n):
    ends = list(accumulate(cycles, initial=TEN + 40))
    assert changes(ends) == {1: RunningPlan(USUAL), n: RunningPlan(FREE, 0, 0)}


def test_a_signal_that_is_scheduled_to_run_free_is_coordinated_from_its_second_end():
    assert changes(every(100, THREE + 40, 8)) == {1: RunningPlan(FREE), 2: RunningPlan(USUAL)}


def test_a_cycle_counter_across_midnight_is_followed_from_its_first_end():
    # The day's last whole cycle of 130 s ends 80 s before midnight. So the greens end at 23:56:50,
    # 23:59:00 and 00:01:10, and the last of these is 50 s after second 20.
    signal = reader.Signal(TABLES)
    found = follow(every(130, DAY - 190, 4), signal)
    assert found == [RunningPlan(LATE)] * 2 + [RunningPlan(LATE, 50)] * 2
    [(_, _, columns)] = signal.situations(at(DAY + 210))
    assert (columns["off_plan"], columns["cycle_ds"]) == (0, 300)


def test_a_recognised_plan_outlasts_a_change_in_the_schedule():
    ends = every(120, 22 * HOUR - 590, 10)
    assert changes(ends) == {1: RunningPlan(USUAL), 2: RunningPlan(INBOUND)}


def test_off_its_schedule_one_end_shows_what_another_day_runs_then():
    assert follow([TEN + 10, TEN + 130, TEN + 310])[-1] == RunningPlan(OUTBOUND)
    assert follow([TEN + 40, TEN + 140, TEN + 310])[-1] == RunningPlan(USUAL)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from([USUAL, INBOUND, LATE]), st.integers(0, 129), st.integers(5, 20))
def test_any_offset_of_a_learned_plan_is_found_by_the_fourth_end(plan, offset_s, hour):
    ends = every(plan.cycle_length_s, hour * HOUR + offset_s, 8)
    for end, (found, shift_s, other_length_s) in list(zip(ends, follow(ends), strict=True))[3:]:
        assert (found.cycle_length_s, other_length_s) == (plan.cycle_length_s, None)
        # An end within a second of the anchor's needs no shift.
        assert (end - shift_s - found.anchor_s + 1) % plan.cycle_length_s <= 2


@pytest.mark.parametrize(
    ("reports", "running"),
    [
        ([(0, 131, 3)], RunningPlan(OUTBOUND)),
        ([(0, 132, 120)], RunningPlan(INBOUND)),
        ([(0, 131, 3), (1, 132, 120)], RunningPlan(OUTBOUND)),
        ([(0, 132, 130), (0, 131, 3)], RunningPlan(LATE)),
        ([(0, 132, 130), (1, 131, 3)], RunningPlan(OUTBOUND)),
        ([(0, 131, 3), (1, 131, 9)], RunningPlan(USUAL)),
        ([(0, 132, 255), (0, 156, 45)], RunningPlan(USUAL, 0, 300)),
        ([(0, 132, 120), (1, 156, 10)], RunningPlan(INBOUND)),
        ([(0, 131, 254), (0, 132, 120)], RunningPlan(FREE, 0, 0)),
    ],
)
def test_a_report_is_followed_at_once_even_if_an_answer_comes_between_its_events(reports, running):
    signal = reader.Signal(TABLES)
    for after_s, code, parameter in reports:
        signal.event(at(TEN + after_s), code, parameter)
        found = signal.running_plan(at(TEN + after_s))
    assert found == running


def test_a_late_red_does_not_end_a_green_twice():
    signal = reader.Signal(TABLES)
    for end in every(120, TEN + 10, 2):
        signal.event(at(end - 20), 1, 2)
        for code in (8, 10):
            signal.event(at(end), code, 2)
            found = signal.running_plan(at(end))
    assert found == RunningPlan(INBOUND)
    assert follow(every(120, TEN + 265, 4), signal)[-1] == RunningPlan(INBOUND, 15)


@pytest.mark.parametrize(
    ("learned_length", "wanted"), [(None, (100, 0, None, 0.1)), (85, (400, 300, 500, 0.9))]
)
def test_little_is_promised_at_a_cycle_length_that_was_never_seen(learned_length, wanted):
    signal = followed(every(85, TEN + 3, 5), made_up_tables(learned_length=learned_length))
    said = green(signal, TEN + 400)
    assert (said.likely_ds, said.bound_ds, said.min_ds, said.max_ds, said.confidence) == (
        400,
        *wanted,
    )


def test_a_silence_must_be_too_long_for_the_running_plan_too():
    signal = followed(every(120, TEN + 10, 2))
    assert [list(signal.answers(at(TEN + 134 + s))) for s in (400, 400.1)] == [[2], []]


def test_a_clock_set_back_forgets_the_plan():
    signal = followed(every(120, TEN + 10, 2))
    signal.event(at(TEN), 1, 2)
    assert signal.running_plan(at(TEN)) == RunningPlan(USUAL)


def test_tables_without_plans_go_by_the_schedule():
    signal = reader.Signal(made_up_tables(plans=()))
    signal.event(at(TEN - 30), 132, 85)
    assert set(follow(every(85, TEN + 3, 12), signal)) == {RunningPlan(USUAL)}


def test_new_tables_with_the_same_plans_keep_what_was_recognised():
    signal = followed(every(120, TEN + 25, 4))
    plans = [plan._replace(silence_s=500) for plan in PLANS]
    signal.tables = made_up_tables(plans, usual=plans[1])
    assert green(signal, TEN + 400).confidence == 0.9
    assert signal.running_plan(at(TEN + 400)) == RunningPlan(plans[2], 15)


def test_new_tables_that_have_learned_an_offset_drop_its_shift_at_once():
    signal, moved = followed(every(100, TEN + 65, 2)), USUAL._replace(anchor_s=65)
    signal.tables = made_up_tables([*PLANS, moved], usual=moved)
    assert signal.running_plan(at(TEN + 170)) == RunningPlan(moved)


def test_the_first_tables_of_a_feed_take_up_the_pattern_reported_before_them():
    signal = reader.Signal(made_up_tables(plans=(), usual=FREE))
    signal.event(at(TEN), 131, 3)
    green(signal, TEN)
    signal.tables = TABLES
    assert signal.running_plan(at(TEN + 1)) == RunningPlan(OUTBOUND)
