"""The reader's forecasts, from made-up tables. Phase 4 turns red at time 0."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spat import spat_reader as reader

START_DS = 4 * reader.DAY_DS
# Seconds until the green ends, until the next begins, and until that ends.
LATER = ([29, 50, 60, 70, 80], [200, 201, 202, 203, 204], [230, 240, 250, 260, 270])
UNCORRECTED = range(0, 1001, 100)


def signal_with(later=LATER, chances=UNCORRECTED, colour="red", greens=()):
    """One context, whose red has 10, 20, 25, 30 or 40 s left."""
    firsts = [0, *(times[0] for times in later)]
    gaps = [
        after - before
        for first, times in zip(firsts, later, strict=False)
        for before, after in pairwise([first, *times])
    ]
    rows = {
        "settings": [("timezone", ""), ("bound_percent", 20), ("range_percent", 25)],
        "schedule": [(day, quarter, 0, 0, 0, 300) for day in range(8) for quarter in range(96)],
        "contexts": [("paper", "cycle_length_s", "elapsed_ds", 0)],
        "phases": [(4, 40, 990, 0, 0)],
        "keys": [(1, "paper", 0, 4, "red")],
        "cells": [(1, 0, 9, 100, 200, 250, 300, 400, "", "")],
        "confidences": [(off, 0, tenths, 90 * tenths) for off in (0, 1) for tenths in range(10)],
        "forecast_keys": [(1, "paper", 0, 4, colour)] if later else [],
        "forecast_cells": [(1, 0, 5, " ".join(map(str, gaps)))] if later else [],
        "plans": [(0, 0, 0, 300)],
        "forecast_greens": greens,
        "forecast_chances": zip(UNCORRECTED, chances, strict=True),
        **dict.fromkeys(["holidays", "trusts"], ()),
    }
    files = {
        f"{name}.csv": "\n".join(["header", *(",".join(map(str, row)) for row in own)]).encode()
        for name, own in rows.items()
    }
    signal = reader.Signal(reader.Tables.from_files("made-up", files))
    signal.show(START_DS, 4, colour)
    return signal


def test_the_coming_greens_have_likely_times_ranges_and_confidences():
    signal = signal_with()
    forecast = signal.forecasts(START_DS + 12)[4]
    assert [[change[:4] for change in green] for green in forecast.greens()] == [
        [(238, 188, 288, 0.18), (588, 488, 688, 0.18)],
        [(2008, 1998, 2018, 0.81), (2488, 2388, 2588, 0.18)],
    ]
    assert forecast.changes[0].likely_ds == signal.answers(START_DS + 12)[4].likely_ds


def test_the_chance_of_green_is_that_it_has_begun_less_that_it_has_ended():
    """The case of int_holdout_forecasts' unit test."""
    chances = signal_with().forecasts(START_DS)[4].green_chances()
    assert chances[28] == pytest.approx(0.85 * 2 / 5 + 0.15 * 51 / 95, abs=1e-4)
    assert (len(chances), chances[0], chances[119]) == (120, 0, 0)


def test_a_chance_is_calibrated_between_the_tenths():
    chances = [10, 100, 200, 300, 300, 500, 600, 700, 800, 900, 990]
    stated = signal_with(chances=chances).forecasts(START_DS)[4].green_chances()
    assert (stated[0], stated[28]) == (0.01, pytest.approx(0.3 + 0.2 * 0.2053, abs=1e-4))


def test_a_yellows_first_change_is_the_start_of_the_next_green():
    [(start, end)] = signal_with(colour="yellow").forecasts(START_DS)[4].greens()
    assert (start.likely_ds, end.likely_ds) == (600, 2020)


def test_a_likely_green_is_held_to_its_usual_lengths():
    """The medians alone give greens of 35 s and 48 s."""
    forecast = signal_with(greens=[(0, 4, 400, 450)]).forecasts(START_DS)[4]
    assert [end.likely_ds - start.likely_ds for start, end in forecast.greens()] == [400, 450]
    assert forecast.changes[1].low_ds == 200 + 400


def test_in_a_mode_a_forecast_has_no_confidence():
    signal = signal_with()
    signal.event(START_DS, 105, 1)
    forecast = signal.forecasts(START_DS)[4]
    assert forecast.answer.is_doubtful
    assert [change.confidence for change in forecast.changes] == [None] * 4


@pytest.mark.parametrize(("colour", "low_ds", "high_ds"), [("red", 50, 450), ("yellow", 125, 1050)])
def test_at_an_unlearned_cycle_length_the_ranges_are_wide(colour, low_ds, high_ds):
    signal = signal_with(colour=colour)
    signal.event(START_DS, 132, 90)
    forecast = signal.forecasts(START_DS)[4]
    start = forecast.changes[0]
    assert (forecast.answer.fits_no_plan, start.low_ds, start.high_ds) == (True, low_ds, high_ds)
    assert start.confidence == 0.1


def test_tables_without_later_changes_answer_but_do_not_forecast():
    signal = signal_with(later=())
    assert (signal.answers(START_DS)[4].likely_ds, signal.forecasts(START_DS)) == (250, {})


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(st.integers(0, 300), min_size=5, max_size=5).map(sorted), min_size=1),
    st.integers(0, 49),
)
def test_any_cells_give_changes_in_order_and_true_chances(later, elapsed_ds):
    forecast = signal_with(later).forecasts(START_DS + elapsed_ds)[4]
    assert len(forecast.changes) == 1 + len(later)
    assert all(one.likely_ds < other.likely_ds for one, other in pairwise(forecast.changes))
    assert all(one.low_ds < other.low_ds for one, other in pairwise(forecast.changes))
    assert all(0 < c.low_ds <= c.likely_ds <= c.high_ds for c in forecast.changes)
    assert all(0 <= chance <= 1 for chance in forecast.green_chances())
