"""`spat status`, on simulated signals whose troubles are known."""

import json
from datetime import date

import pytest


def status(built, *options):
    done = built.spat("status", "--format", "json", *options, check=False)
    return {row["intersection_id"]: row for row in json.loads(done.stdout)}, done.returncode


def test_good_stale_retimed_and_thin_are_told_apart_worst_first(troubled, markup_id):
    rows, exit_code = status(troubled)
    assert {name: row["verdict"] for name, row in rows.items()} == {
        "stale": "stale",
        "retimed": "retimed",
        "learned-1": "good",
        markup_id: "thin",
        "learned-3": "good",
        "shifted": "good",
        "good": "good",
    }
    verdicts = [row["verdict"] for row in rows.values()]
    assert verdicts == ["stale", "retimed", "thin", *["good"] * 4]
    assert (rows["stale"]["reason"], rows["stale"]["days_behind"]) == (
        "no data since 2024-01-07",
        5,
    )
    assert exit_code == 3


def test_only_the_retimed_signal_is_unfit_to_broadcast(troubled, exported):
    rows, _ = status(troubled, "--on", "2030-01-01")
    unfit = {name for name, row in rows.items() if not row["is_fit_to_broadcast"]}
    assert unfit == {"retimed"}
    manifest = json.loads((exported(troubled) / "retimed" / "manifest.json").read_text())
    assert manifest["is_fit_to_broadcast"] is False
    assert manifest["unfit_reason"].startswith("on 2024-01-12, ")


def test_a_moved_offset_is_followed_and_new_cycle_lengths_are_not(troubled):
    rows, _ = status(troubled)
    query = "select intersection_id, no_plan_share from fct_scores where log_date = '2024-01-12'"
    no_plan_shares = dict(troubled.rows(query))
    assert rows["shifted"]["scored_date"] == rows["retimed"]["scored_date"] == "2024-01-12"
    assert rows["shifted"]["mae60_s"] < 1.3 * rows["good"]["mae60_s"]
    assert no_plan_shares["shifted"] == 0
    assert no_plan_shares["retimed"] > 0.9


def test_a_signal_that_runs_free_has_no_plan_and_is_seen_only_when_logged(troubled, markup_id):
    query = """select max(cycle_length_s), list(distinct quarter_hour) filter (is_seen),
        max(day_type) filter (is_seen) from fct_schedule where intersection_id = ?"""
    [(longest, seen, last_day_type)] = troubled.rows(query, markup_id)
    assert (longest, sorted(seen), last_day_type) == (0, [*range(8 * 4, 10 * 4)], 4)


def test_the_tables_recover_from_a_retiming_in_three_days(troubled):
    rows, _ = status(troubled)
    untouched, new, recovered = (rows[name] for name in ("good", "retimed", "learned-3"))
    assert new["mae60_s"] > 4 * new["usual_mae60_s"]
    assert recovered["mae60_s"] < 1.5 * untouched["mae60_s"]
    assert recovered["mae60_s"] < 0.5 * recovered["baseline_mae60_s"]
    assert recovered["bound_held"] >= 0.8


def test_allowed_verdicts_exit_with_zero(troubled):
    assert status(troubled, "--allow", "thin", "--allow", "stale")[1] == 3
    assert status(troubled, "--allow", "thin", "--allow", "stale", "--allow", "retimed")[1] == 0


@pytest.mark.parametrize(
    ("day", "n_stale", "days_behind"),
    [
        ("2024-01-01", 1, 0),
        ("2024-01-14", 1, 2),
        ("2024-01-15", 7, 3),
        ("today", 7, (date.today() - date(2024, 1, 12)).days),
    ],
)
def test_a_fleet_that_stopped_is_stale_from_the_third_day(troubled, day, n_stale, days_behind):
    rows, _ = status(troubled, "--on", day)
    assert sum(row["verdict"] == "stale" for row in rows.values()) == n_stale
    assert rows["good"]["days_behind"] == days_behind
    assert rows["stale"]["reason"] == "no data since 2024-01-07"


def test_the_table_has_a_line_an_intersection(troubled):
    header, worst, *others = troubled.spat("status", check=False).stdout.splitlines()
    assert header.split()[:2] == ["intersection_id", "verdict"]
    assert worst.split()[:3] == ["stale", "stale", "2024-01-07"]
    assert len(others) == 6


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--on", "13/1/24"], "Write a day like"),
        (["--allow", "fine"], "There are: good, thin"),
        ([], "nothing is built here"),
    ],
)
def test_an_error_names_its_fix_and_has_its_own_exit_code(spat, tmp_path, options, advice):
    done = spat("status", *options, warehouse=tmp_path, check=False)
    assert done.returncode == 1
    assert advice in done.stderr
