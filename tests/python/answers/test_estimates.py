"""The paper's tables and look-ups against brute force, case by case."""

import csv
import io
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spat
from made_up.random_site import LENGTHS, N_CYCLES, SERVICES, WINDOW, date_of
from made_up.signals import intervals

PHASES = (1, 2, 4, 5, 6, 8)
KEY = "cycle_length_s, phase, state"


@cache
def durations(*days):
    """The tenths that each (cycle length, phase, state) lasted on those days."""
    found = defaultdict(list)
    for day in days:
        for interval in intervals(SERVICES[day]):
            found[LENGTHS[day], interval.phase, interval.state].append(
                interval.end - interval.start
            )
        served = {(s.cycle, s.phase) for s in SERVICES[day]}
        for phase in PHASES:
            found[LENGTHS[day], phase, "split"] += [
                0 for number in range(N_CYCLES) if (number, phase) not in served
            ]
    return dict(found)


def each_second(cases):
    """Each whole second that has survivors, with them in seconds."""
    for t in range((max(cases) + 9) // 10):
        yield t, [d / 10 for d in cases if d > 10 * t]


@cache
def quantile_rank(n, share):
    return next(rank for rank in range(1, n + 1) if Fraction(rank, n) >= Fraction(share)) - 1


def quantile(values, share):
    return sorted(values)[quantile_rank(len(values), share)]


def guesses(survivors, cases):
    return {
        "mean": fmean(survivors),
        "median": quantile(survivors, "0.5"),
        "confidence_80": quantile(survivors, "0.2"),
        "history_only": fmean(d for d in cases if d) / 10,
    }


def errors(misses):
    return fmean(map(abs, misses)), fmean(miss**2 for miss in misses)


@cache
def later_cases():
    """By (cycle length, phase, target): the phase's split and the target's next start and end."""
    found = defaultdict(list)
    for day in WINDOW:
        services = sorted(SERVICES[day])
        for own in services:
            for target in PHASES:
                later = (s for s in services if s.phase == target and s.start > own.start)
                if first := next(later, None):
                    found[LENGTHS[day], own.phase, target].append(
                        tuple((at - own.start) / 10 for at in (own.end, first.start, first.end))
                    )
    return dict(found)


def assert_table(site, query, expected, tolerance=1e-6):
    """The query's rows are exactly the expected keys, each followed by its figures."""
    width = len(next(iter(expected)))
    rows = site.rows(query)
    assert Counter(row[:width] for row in rows) == Counter(list(expected))
    for row in rows:
        assert row[width:] == pytest.approx(expected[row[:width]], abs=tolerance), row


def test_histograms_count_the_last_fourteen_days_with_skips_as_zeros(site):
    expected = {
        (*key, d / 10): (n,)
        for key, cases in durations(*WINDOW).items()
        for d, n in Counter(cases).items()
    }
    assert (70, 1, "split", 0) in expected
    assert_table(site, f"select {KEY}, duration_s, n from fct_histograms", expected)


def test_residuals_describe_the_survivors_of_every_second(site):
    expected = {
        (*key, t): (len(alive), fmean(alive), fmean(alive) - t, min(alive), max(alive))
        for key, cases in durations(*WINDOW).items()
        for t, alive in each_second(cases)
    }
    query = f"select {KEY}, elapsed_s, n, mean_s, residual_s, min_s, max_s from fct_residuals"
    assert_table(site, query, expected)


def test_quantiles_are_observed_durations_that_reach_their_share(site):
    expected = {
        (*key, t, float(share)): (quantile(alive, share),)
        for key, cases in durations(*WINDOW).items()
        for t, alive in each_second(cases)
        for share in ("0.05", "0.2", "0.5", "0.8", "0.95")
    }
    query = f"select {KEY}, elapsed_s, probability, duration_s from fct_quantiles"
    assert_table(site, query, expected)


def test_errors_are_those_of_each_guess_over_the_survivors(site):
    expected = {}
    for key, cases in durations(*WINDOW).items():
        for t, alive in each_second(cases):
            for predictor, guess in guesses(alive, cases).items():
                expected[*key, t, predictor] = errors([guess - d for d in alive])
            total, n_others = sum(alive), len(alive) - 1
            if n_others:
                misses = [(total - d) / n_others - d for d in alive]
                expected[*key, t, "mean_leave_one_out"] = errors(misses)
    query = f"select {KEY}, elapsed_s, predictor, mae_s, mse_s2 from fct_errors"
    assert_table(site, query, expected)


def test_later_start_histograms_follow_a_skipped_target_into_later_cycles(site):
    expected = {
        (*key, *case): (n,)
        for key, cases in later_cases().items()
        for case, n in Counter(cases).items()
    }
    query = """select cycle_length_s, phase, target_phase, split_s, start_s, end_s, n
        from fct_later_start_histograms"""
    assert_table(site, query, expected)


def test_sum_keeps_the_later_starts_and_joint_the_running_phases(site):
    expected = {}
    for key, cases in later_cases().items():
        for t in range(int(max(start for _, start, _ in cases)) + 60):
            running = [start for split, start, _ in cases if split > t]
            later = [start for _, start, _ in cases if start > t]
            for approach, starts in [("joint", running), ("sum", later)]:
                if starts:
                    mean = fmean(starts)
                    expected[*key, approach, t] = (
                        *(len(starts), mean, quantile(starts, "0.2")),
                        *errors([mean - start for start in starts]),
                        errors([mean - start for start in running])[1] if running else None,
                    )
    query = """select cycle_length_s, phase, target_phase, approach, elapsed_s,
        n, mean_s, bound_s, mae_s, mse_s2, running_mse_s2 from fct_later_starts"""
    assert_table(site, query, expected, tolerance=2e-4)


def test_backtests_predict_each_day_from_earlier_days_alone(site):
    @cache
    def misses(day, earlier):
        found, capped = defaultdict(list), defaultdict(list)
        for key, past in durations(*earlier).items():
            for t, alive in each_second(past) if key in durations(day) else ():
                today = [d / 10 for d in durations(day)[key] if d > 10 * t]
                for predictor, guess in guesses(alive, past).items():
                    found[predictor, key[2]] += [guess - d for d in today]
                    # To a tenth, as a message would carry it.
                    said = min(int(10 * guess + 0.500001) / 10 - t, 60)
                    capped[predictor, key[2]] += [said - min(d - t, 60) for d in today]
        return {
            name: (len(each), *errors(each), errors(capped[name])[0])
            for name, each in found.items()
            if each
        }

    expected = {
        (date_of(day), window, *name): figures
        for day in LENGTHS
        for window in (14, 60, 120)
        for name, figures in misses(day, tuple(d for d in LENGTHS if 0 < day - d <= window)).items()
    }
    assert expected[date_of(19), 14, "mean", "red"] != expected[date_of(19), 60, "mean", "red"]
    query = """select log_date, window_days, predictor, state, n_seconds, mae_s, mse_s2, mae60_s
        from fct_backtests where predictor != 'context'"""
    assert_table(site, query, expected, tolerance=2e-4)


def ask(site, phase=4, elapsed=0, intersection="007", cycle_length=70, **options):
    return spat.lookup(
        intersection, phase, elapsed, cycle_length=cycle_length, warehouse=site.warehouse, **options
    )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    key=st.sampled_from(sorted(durations(*WINDOW))),
    share=st.floats(0, 0.999),
    percent=st.integers(1, 99),
    under=st.integers(1, 9),
    over=st.integers(1, 9),
)
def test_a_lookup_is_exact_at_any_time_confidence_and_costs(site, key, share, percent, under, over):
    cases = durations(*WINDOW)[key]
    elapsed = int(share * max(cases)) / 10
    alive = [d / 10 for d in cases if d / 10 > elapsed]
    options = {"alpha": percent / 100, "under_cost": under, "over_cost": over}
    answer = ask(site, key[1], elapsed, cycle_length=key[0], state=key[2], **options)
    expected = {
        "n": len(alive),
        "mean_s": fmean(alive),
        "residual_s": fmean(alive) - elapsed,
        "bound_s": quantile(alive, Fraction(100 - percent, 100)),
        "least_loss_s": quantile(alive, Fraction(under, under + over)),
        "min_s": min(alive),
        "max_s": max(alive),
    }
    assert {name: answer[name] for name in expected} == pytest.approx(expected)


def test_a_confidence_that_falls_on_a_case_takes_that_case(site):
    # In floats 1 - 0.88 is above 0.12, and 1 - 0.7 above 0.3, which would take the next case.
    cases = sorted(durations(*WINDOW)[60, 2, "red"])
    assert len(cases) == 125
    ranks = [rank for rank in range(1, 125) if cases[rank - 1] < cases[rank]]
    assert any(1 - float(1 - Fraction(rank, 125)) > rank / 125 for rank in ranks[:25])
    for rank in ranks[:25]:
        alpha = float(1 - Fraction(rank, 125))
        assert (
            ask(site, 2, cycle_length=60, state="red", alpha=alpha)["bound_s"]
            == cases[rank - 1] / 10
        )


def test_a_case_that_ends_now_is_no_survivor(site):
    cases = durations(*WINDOW)[70, 4, "split"]
    assert min(cases) == 200
    assert ask(site, elapsed=19.9)["n"] == len(cases)
    assert ask(site, elapsed=20)["n"] == len(cases) - cases.count(200)


def test_past_the_longest_case_the_answer_is_unknown(site):
    longest = max(durations(*WINDOW)[70, 4, "split"]) / 10
    assert ask(site, elapsed=longest - 0.05)["max_s"] == longest
    answer = ask(site, elapsed=longest)
    assert (answer["is_known"], answer["n"]) == (False, 0)
    assert {answer[name] for name in ("mean_s", "bound_s", "min_s", "max_s")} == {None}


@pytest.mark.parametrize(("approach", "kept_by"), [("joint", 0), ("sum", 1)])
@pytest.mark.parametrize("cycles_ahead", [0, 2])
def test_a_later_phase_has_its_start_and_end_in_any_cycle(site, approach, kept_by, cycles_ahead):
    cases = [case for case in later_cases()[70, 4, 2] if case[kept_by] > 25.5]
    answer = ask(site, elapsed=25.5, target_phase=2, approach=approach, cycles_ahead=cycles_ahead)
    _, starts, ends = zip(*cases, strict=True)
    expected = [fmean(starts), fmean(ends), quantile(starts, "0.2")]
    assert answer["n"] == len(cases)
    found = [answer[name] - 70 * cycles_ahead for name in ("start_s", "end_s", "bound_s")]
    assert found == pytest.approx(expected)


def test_the_next_time_is_the_phases_own_next_start(site):
    starts = [start for split, start, _ in later_cases()[70, 1, 1] if split > 10]
    assert ask(site, 1, 10)["next_s"] == pytest.approx(fmean(starts))


@pytest.mark.parametrize(
    ("question", "listed"),
    [
        ({"intersection": "7"}, "007"),
        ({"intersection": "x' or '1'='1"}, "007"),
        ({"phase": 3}, "1, 2, 4, 5, 6, 8"),
        ({"cycle_length": 65}, "60, 70"),
        ({"target_phase": 7}, "1, 2, 4, 5, 6, 8"),
        ({"state": "blue"}, "split, green, yellow, red"),
        ({"alpha": 80}, "0 to 1"),
        ({"elapsed": float("nan")}, "--elapsed"),
        ({"under_cost": 0, "over_cost": 0}, "not both 0"),
    ],
)
def test_a_bad_question_is_told_what_there_is(site, question, listed):
    with pytest.raises(spat.SpatError, match=listed):
        ask(site, **question)


def test_the_command_prints_the_librarys_answer(site):
    question = ["lookup", "--intersection", "007", "--cycle-length", 70, "--elapsed", 22.5]
    answer = ask(site, elapsed=22.5, alpha=0.88)
    assert site.json(*question, "--phase", 4, "--alpha", 0.88) == pytest.approx(answer)
    (row,) = csv.DictReader(
        io.StringIO(site.spat(*question, "--phase", 4, "--format", "csv").stdout)
    )
    assert (row["intersection_id"], int(row["n"])) == ("007", answer["n"])
    failed = site.spat(*question, "--phase", 3, check=False)
    assert (failed.returncode, failed.stdout) == (1, "")
    assert failed.stderr == "Intersection 007 has no phase 3. Its phases are: 1, 2, 4, 5, 6, 8.\n"
