"""The context predictor on a small simulated log, worked out again by brute force in Python.

The tuning numbers are written out here, so that the test does not depend on dbt_project.yml.
"""

import csv
from bisect import bisect_right
from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction
from math import ceil, floor

import pytest

from harness import ROOT
from spat import lookup
from spat import spat_reader as reader
from spat.simulate import SITE_1, Scenario, write_log

START = datetime(2024, 1, 2, 7)
with (ROOT / "seeds" / "contexts.csv").open() as seed:
    CONTEXTS = {row["context"]: row for row in csv.DictReader(seed)}


@pytest.fixture(scope="module")
def built(shared_build):
    def make(built):
        run = Scenario(start=START, hours=0.75, is_detection_logged=True)
        write_log(built.logs / "log.csv", SITE_1, run)
        built.spat("ingest", built.logs)
        built.spat("build", "--keep-samples")

    return shared_build("kept-samples", make)


@pytest.fixture(scope="module")
def samples(built):
    """Those of the greens and reds. Only forecasts learn from yellows."""
    rows = built.rows("select samples from int_samples as samples where purpose != 'countdown'")
    return [sample for (sample,) in rows if sample["state"] != "yellow"]


def keys(sample):
    """For each context that applies: its cell, the step's length, and how far into it this is."""
    for name, context in CONTEXTS.items():
        values = [sample[column] for column in context["key_columns"].split()]
        reading, length = 0, sample["elapsed_ds"] + sample["remaining_ds"]
        if context["clock"]:
            reading, length = sample[context["clock"]], 50
        if None not in (*values, reading):
            if context["is_widening"] == "true" and reading >= 600:
                length = 100 if reading < 2400 else 300
            key, into = " ".join(map(str, values)), reading % length
            yield (name, sample["phase"], sample["state"], key, reading - into), length, into


def count_cells(samples, fit):
    """Each cell's (cases, weight, five quantiles)."""
    times, millionths, cells = defaultdict(list), defaultdict(int), {}
    for sample in samples:
        if (sample["fit"], sample["purpose"]) == (fit, "training"):
            for cell, length, into in keys(sample):
                times[cell].append(sample["remaining_ds"] + into)
                millionths[cell] += min(10**7 * sample["stride_s"] // length, 10**6)
    for cell, found in times.items():
        n = ceil(millionths[cell] / 10**6)
        quantiles = [sorted(found)[ceil(Fraction(p, 10) * len(found)) - 1] for p in (1, 3, 5, 7, 9)]
        miss_s = Fraction(sum(abs(min(q, 700) - min(quantiles[2], 700)) for q in quantiles), 50)
        spread_s = (n * miss_s + 2 * 20) / (n + 2)
        if cell[0] == "overall":
            cells[cell] = (n, 1, *quantiles)
        elif n >= 2:
            cells[cell] = (n, 10_000 / (spread_s + 1) ** 2, *quantiles)
    return cells


def matching(sample, cells):
    """By context: the cell's weight, and its quantiles counted from the sample's instant."""
    return {
        cell[0]: (ceil(cells[cell][1]), [time - into for time in cells[cell][2:]])
        for cell, _, into in keys(sample)
        if cell in cells
    }


def blended_median(matches, context_weights):
    points = sorted(
        (max(time, 3), weight * context_weights[name] * (100 if time > 0 else 1))
        for name, (weight, times) in matches.items()
        for time in times
    )
    total = sum(weight for _, weight in points)
    return next(t for t, _ in points if 2 * sum(w for u, w in points if u <= t) >= total)


@pytest.fixture(scope="module")
def context_weights(samples):
    """By phase, state and context. The log has one plan."""
    cells, sums = count_cells(samples, "holdout"), defaultdict(lambda: [0, 0])
    for sample in (sample for sample in samples if sample["purpose"] == "holdout"):
        errors = {
            name: abs(min(max(times[2], 3), 600) - min(sample["remaining_ds"], 600))
            for name, (_, times) in matching(sample, cells).items()
            if name != "overall"
        }
        for name, error in errors.items():
            for phase in (sample["phase"], "all"):
                sums[phase, sample["state"], name][0] += sum(errors.values()) // len(errors)
                sums[phase, sample["state"], name][1] += error
    weights = {}
    for state, name in [key[1:] for key in sums if key[0] == "all"]:
        mean, own = sums["all", state, name]
        overall = (mean + 3000) / (own + 3000)
        for phase in {sample["phase"] for sample in samples}:
            mean, own = sums[phase, state, name]
            advantage = (mean + 5000 * overall) / (own + 5000)
            weight = floor(int(CONTEXTS[name]["prior_weight"]) * advantage**4 + 0.5)
            weights[phase, state, name] = min(max(weight, 1), 2000)
    return weights


def test_each_sample_has_the_times_that_the_log_shows(built, samples):
    changes = defaultdict(list)
    with (built.logs / "log.csv").open() as log:
        for row in csv.DictReader(log):
            if state := {"1": "green", "8": "yellow", "10": "red"}.get(row["EventCode"]):
                at_ds = reader.instant(datetime.fromisoformat(row["Timestamp"]), None)
                changes[int(row["EventParam"])].append((at_ds, state))
    assert len(samples) > 15_000
    for (sample,) in built.rows("select samples from int_samples as samples where fit = 'final'"):
        shown, now = changes[sample["phase"]], sample["now_ds"]
        place = bisect_right(shown, now, key=lambda change: change[0])
        (began, state), (ended, _) = shown[place - 1 : place + 1]
        found = sample["state"], sample["elapsed_ds"], sample["remaining_ds"]
        assert found == (state, now - began, ended - now)
        later = [at - now for at, colour in shown[place + 1 :] if colour != "red"]
        # The log's last interval may be cut off.
        if len(later) > 5:
            assert [sample[f"later_{n}_ds"] for n in range(1, 6)] == later[:5]


def test_the_holdout_fit_is_trained_on_nothing_that_ends_in_the_holdout(samples):
    fitted = [sample for sample in samples if sample["fit"] == "holdout"]
    ends = [s["now_ds"] + s["remaining_ds"] for s in fitted if s["purpose"] == "training"]
    assert max(ends) < min(s["now_ds"] for s in fitted if s["purpose"] == "holdout")


@pytest.mark.parametrize("fit", ["final", "holdout"])
def test_the_cells_are_those_of_a_plain_count(built, samples, fit):
    query = """select context, phase, state, cell_key, step_ds,
        n, weight, p10_ds, p30_ds, p50_ds, p70_ds, p90_ds from int_cells where fit = ?"""
    found = {row[:5]: row[5:] for row in built.rows(query, fit)}
    expected = count_cells(samples, fit)
    assert found.keys() == expected.keys() and len(found) > 1000
    for cell, (n, weight, *quantiles) in expected.items():
        assert (found[cell][0], *found[cell][2:]) == (n, *quantiles)
        # The SQL rounds up a float, which may lie just above a whole number.
        assert weight <= found[cell][1] <= weight + 1


def test_the_context_weights_are_those_of_a_plain_count(built, context_weights):
    rows = built.rows("select phase, state, context, trust from fct_context_trusts")
    assert {row[:3]: row[3] for row in rows} == context_weights
    assert len(set(context_weights.values())) > 20


def test_a_lookup_blends_the_cells_that_it_lists(built, samples, context_weights):
    cells = count_cells(samples, "final")
    sample = min(
        (s for s in samples if (s["fit"], s["phase"], s["state"]) == ("final", 4, "red")),
        key=lambda s: abs(s["now_ds"] - reader.instant(START + timedelta(minutes=31), None)),
    )
    matches = matching(sample, cells)
    weights = {name: context_weights.get((4, "red", name), 100) for name in matches}
    answer = lookup(
        SITE_1.intersection_id,
        4,
        at=reader.EPOCH + timedelta(seconds=sample["now_ds"] // 10),
        logs=[built.logs / "log.csv"],
        warehouse=built.warehouse,
        explain=True,
    )

    def since_start_s(left_ds):
        return pytest.approx((sample["elapsed_ds"] + left_ds) / 10)

    assert answer["likely_s"] == since_start_s(blended_median(matches, weights))
    masses = {
        name: weights[name] * weight * sum(100 if time > 0 else 1 for time in times)
        for name, (weight, times) in matches.items()
    }
    assert {cell["context"]: (cell["median_s"], cell["share"]) for cell in answer["cells"]} == {
        name: (since_start_s(max(times[2], 3)), round(masses[name] / sum(masses.values()), 3))
        for name, (_, times) in matches.items()
    }
    assert len(matches) > 8


def test_the_holdout_is_answered_with_weights_that_it_did_not_tune(built, samples):
    """This log is held out within its one day, so there are only the seed's prior weights."""
    cells = count_cells(samples, "holdout")
    priors = {name: int(context["prior_weight"]) for name, context in CONTEXTS.items()}
    query = (
        "select instant_id, phase, likely_ds from int_holdout_answers where not is_without_calls"
    )
    found = {row[:2]: row[2] for row in built.rows(query)}
    held_out = [sample for sample in samples if sample["purpose"] == "holdout"][::5]
    assert len(held_out) > 200
    for sample in held_out:
        likely_ds = blended_median(matching(sample, cells), priors)
        assert found[sample["instant_id"], sample["phase"]] == likely_ds


def test_samples_are_kept_only_when_asked_for(built, tmp_path):
    query = "select table_name from information_schema.tables where table_name like '%sample%'"
    kept = {"int_samples", "int_sample_keys", "int_sample_times"}
    assert kept <= {name for (name,) in built.rows(query)}
    again = built.copy(tmp_path)
    again.spat("build", "--select", "int_sample_days+")
    assert not kept & {name for (name,) in again.rows(query)}
    cells = "from fct_context_cells order by all"
    assert again.rows(cells) == built.rows(cells)


@pytest.mark.parametrize("setting", ["most_cels=5", "most_cells=many", "most_cells", "spat=1"])
def test_a_tuning_that_names_no_number_is_refused(spat, tmp_path, monkeypatch, setting):
    monkeypatch.setenv("SPAT_TUNING", f"hit_ds=20, {setting}")
    done = spat("build", warehouse=tmp_path, check=False)
    assert done.returncode == 1 and f'SPAT_TUNING has "{setting}"' in done.stderr
