"""`spat forecast` and look-ups of later greens, against what the logs went on to show."""

import csv
import json
import subprocess
import sys
from datetime import datetime, timedelta
from statistics import median

import duckdb
import pytest

import spat
from harness import field_data
from spat.answers import heads
from spat.commands.forecast_table import print_forecasts
from spat.messages.groups import Group
from spat.simulate import SITE_1, SITE_2
from spat.spat_reader import Answer, Change, Forecast

NAME = SITE_1.intersection_id
AT = datetime(2024, 1, 4, 9, 47, 13)


@pytest.fixture(scope="module")
def log(simulated):
    return simulated.logs / "test-1.csv"


def times_of(log, code, number, after, name=NAME):
    """The seconds from `after` to each later event of this kind."""
    rows = duckdb.execute(
        f"""select epoch("Timestamp" - $1) from '{log}' where "Timestamp" > $1
        and SignalID::text = $2 and EventCode = $3 and EventParam = $4 order by 1""",
        [after, name, code, number],
    )
    return [seconds for (seconds,) in rows.fetchall()]


def with_event(log, folder, code, parameter):
    """The log with one more event, 5 s before AT."""
    event = f"{NAME},{AT - timedelta(seconds=5)}.0,{code},{parameter}\n"
    (folder / "log.csv").write_text(log.read_text() + event)
    return folder / "log.csv"


def test_both_greens_come_near_their_clock_times(simulated, log):
    rows = spat.forecast(at=AT, logs=[log], warehouse=simulated.warehouse)
    misses = []
    for row in (row for row in rows if row["phase"] in (2, 4, 6, 8)):
        starts = times_of(log, 1, row["phase"], AT)
        ends = [end for end in times_of(log, 8, row["phase"], AT) if end > starts[0]]
        for n, green in enumerate(("next_green", "second_green")):
            for name, truth_s in ((f"{green}_start", starts[n]), (f"{green}_end", ends[n])):
                assert row[f"{name}_low_at"] <= row[f"{name}_at"] <= row[f"{name}_high_at"]
                misses.append(abs((row[f"{name}_at"] - AT).total_seconds() - truth_s))
    # The cycle is 110 s.
    assert len(misses) == 16 and median(misses) < 6 and max(misses) < 30


def test_the_landed_logs_give_what_their_file_gives(simulated):
    question = ["--intersection", NAME, "--at", "2024-01-03 08:15:20"]
    landed = simulated.json("forecast", *question)
    assert landed == simulated.json("forecast", simulated.logs / "train-1.parquet", *question)
    assert sum(row["is_known"] for row in landed) >= 4


def test_a_file_has_each_tick_and_agrees_with_a_single_time(simulated, log, tmp_path):
    simulated.spat("forecast", log, "--every", 600, "--out", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    ticks = [str(datetime(2024, 1, 4, 9, 20) + timedelta(minutes=10 * n)) for n in range(9)]
    assert sorted({row["observed_at"] for row in rows}) == ticks
    [written] = [row for row in rows if (row["observed_at"], row["phase"]) == (ticks[3], "4")]
    [asked] = [r for r in simulated.json("forecast", log, "--at", ticks[3]) if r["phase"] == 4]
    assert float(written["next_green_end_s"]) == asked["next_green_end_s"]
    assert json.loads(written["green_probability"]) == asked["green_probability"]
    assert len(asked["green_probability"]) == 120


def test_a_preemption_is_told_in_every_form_beside_the_numbers(simulated, log, tmp_path):
    question = ["forecast", with_event(log, tmp_path, 105, 1)]
    for style in ("table", "csv", "json"):
        printed = simulated.spat(*question, "--at", AT, "--format", style).stdout
        assert "the signal is in preemption" in printed
    [row] = [row for row in json.loads(printed) if row["phase"] == 4]
    assert row["mode"] == "preemption" and row["next_green_start_s"] > 0


def test_in_flash_every_light_is_unknown_for_that_reason(simulated, log, tmp_path):
    rows = simulated.json("forecast", with_event(log, tmp_path, 173, 5), "--at", AT)
    said = {(row["is_known"], row["unknown_reason"], row["green_probability"]) for row in rows}
    assert said == {(False, "the signal is in flash", None)}


def test_a_cycle_that_no_plan_has_is_told(simulated, log, tmp_path):
    rows = simulated.json("forecast", with_event(log, tmp_path, 132, 77), "--at", AT)
    [row] = [row for row in rows if row["phase"] == 2]
    assert row["fits_no_plan"] and "no learned plan fits" in row["caution"] and row["is_known"]


def test_an_unfit_signal_says_so_and_a_broken_one_does_not_stop_it(simulated, log, tmp_path):
    built, out = simulated.copy(tmp_path), tmp_path / "out.parquet"
    with duckdb.connect(built.warehouse / "spat.duckdb") as db:
        db.execute("update fct_status set is_fit_to_broadcast = false, unfit_reason = 'retimed'")
        db.execute("delete from fct_tunings where intersection_id = ?", [SITE_2.intersection_id])
    logs = [log, simulated.logs / "test-2.csv"]
    done = built.spat("forecast", *logs, "--every", 600, "--out", out, check=False)
    assert done.returncode == 1 and SITE_2.intersection_id in done.stderr.splitlines()[-1]
    assert duckdb.sql(
        f"""select distinct intersection_id, is_fit_to_broadcast, caution, next_green_end_s > 0
        from '{out}' where phase = 2"""
    ).fetchall() == [(NAME, False, "not fit to broadcast (retimed)", True)]


def test_a_strip_is_shaded_by_the_chance_of_green(simulated, log, capsys):
    row = spat.forecast(at=AT, logs=[log], warehouse=simulated.warehouse)[0]
    chances = [0.0] * 40 + [0.5] * 20 + [1.0] * 60
    print_forecasts([row | {"light": "P4", "green_probability": chances}], with_strips=True)
    assert "P4     " + "·" * 20 + "▒" * 10 + "█" * 30 in capsys.readouterr().out.splitlines()


def test_an_arrow_logged_as_yellow_flashes_its_delay_after_the_opposing_green():
    def red(*times_ds):
        changes = [Change(time, time, time, 1, [(time, 1)]) for time in times_ds]
        return Forecast(Answer("red", 0, times_ds[0]), changes, range(0, 1001, 100))

    head = Group(1, 2, yellow_overlap=2001, arrow_delay_ds=40)
    forecasts = {1: red(900, 1150), 2: red(100, 600)}
    greens = heads.coming_greens(head, forecasts)
    assert [(g.start_ds[0], g.end_ds[0], g.is_flashing_arrow) for g in greens] == [
        (140, 600, True),
        (900, 1150, False),
    ]
    likely = [s for s, p in enumerate(heads.green_chances(head, forecasts), 1) if p > 0.5]
    assert likely == [*range(14, 60), *range(90, 115)]
    assert heads.time_left_ds(head, "red", forecasts) == 140


@pytest.mark.parametrize(
    ("words", "fix"),
    [
        ("", "either --at"),
        ("--at 2024-01-02 --every 7 --out x.csv", "either --at"),
        ("--every 0 --out x.csv", "from 0.1"),
        ("--every 7 --out x.txt", "x.txt: the name must end"),
        ("--at 2024-01-02", "Give --intersection"),
        ("--at 2024-01-02 --intersection 9", 'No intersection "9"'),
        (f"--at 2025-01-02 --intersection {NAME}", "run from 2024-01-01 00:00 to 2024-01-03"),
        (f"--at 0001-01-01 --intersection {NAME}", "Check its year"),
        (f"--at 2024-01-02 --intersection {NAME} --date-order mdy", "need a log file"),
        ("nowhere.csv --at 2024-01-02", "nowhere.csv"),
    ],
)
def test_a_bad_question_is_told_its_fix(simulated, words, fix):
    done = simulated.spat("forecast", *words.split(), check=False)
    assert done.returncode and fix in done.stderr


@pytest.mark.parametrize("cycles_ahead", [0, 1, 4])
def test_a_lookup_in_a_log_finds_a_later_green(simulated, log, cycles_ahead):
    question = ["--intersection", NAME, "--phase", 2, "--log", log, "--at", AT]
    answer = simulated.json(
        "lookup", *question, "--target-phase", 4, "--cycles-ahead", cycles_ahead
    )
    start_s = times_of(log, 1, 4, AT)[cycles_ahead]
    split_end_s = min(end for end in times_of(log, 11, 4, AT) if end > start_s)
    assert answer["likely_residual_s"] == pytest.approx(start_s, abs=15)
    assert answer["end_s"] - answer["elapsed_s"] == pytest.approx(split_end_s, abs=15)
    assert answer["bound_s"] <= answer["likely_s"] == answer["least_loss_s"]


def test_the_papers_likely_time_left_is_the_median_survivors_and_is_printed_first(simulated):
    [(median_s,)] = simulated.rows(
        """select quantile_disc(duration_s, 0.5) from fct_histograms, range(n)
        where intersection_id = ? and cycle_length_s = 110 and phase = 4 and state = 'split'
            and duration_s > 5""",
        NAME,
    )
    question = ["--intersection", NAME, "--phase", 4, "--cycle-length", 110, "--elapsed", 5]
    name, value = simulated.spat("lookup", *question, "--under-cost", 9).stdout.split()[:2]
    assert (name, float(value)) == ("likely_residual_s", pytest.approx(median_s - 5))


def test_a_walk_is_named_and_a_flashing_arrow_is_part_of_its_head(oregon):
    log, at = oregon.logs / "test.parquet", datetime(2024, 5, 13, 17, 30, 10)
    rows = spat.forecast("454", at=at, logs=[log], warehouse=oregon.warehouse)
    assert [row["light"] for row in rows] == ["1", "2", "6", "8", "P2", "P8", "OB"]
    # The arrow's next event is the end of its flashing, so it is flashing now.
    assert times_of(log, 33, 1, at, "454")[0] < times_of(log, 32, 1, at, "454")[0]
    assert rows[0]["state"] == "flashing_arrow" and rows[0]["green_probability"][0] > 0.9
    question = ["--intersection", 227, "--phase", 1, "--log", log, "--at", at]
    left_s = oregon.json("lookup", *question)["likely_residual_s"]
    assert left_s == pytest.approx(times_of(log, 1, 1, at, "227")[0], abs=2)
    assert oregon.json("lookup", *question, "--target-phase", "P4")["target_phase"] == 1004


def test_oregons_held_out_hour_is_forecast_as_well_as_promised(oregon, tmp_path):
    folder, out = field_data("oregon"), tmp_path / "forecasts.parquet"
    scorer = field_data("../bench/forecast.py")
    oregon.spat("forecast", folder / "test.parquet", "--every", 7, "--out", out)
    scores = json.loads(
        subprocess.check_output([sys.executable, scorer, folder, "--predictions", out])
    )
    assert scores["brier_ratio"] <= 0.72 and scores["stops_saved"] >= 0.87
    assert scores["calibration_error"] <= 0.04 and scores["answered"] >= 0.995
    assert 0.74 <= scores["end_in_range"] <= 0.90


def test_a_hole_in_the_log_is_a_caution(simulated, log, tmp_path):
    header, *lines = log.read_text().splitlines()
    hole = [str(AT + timedelta(seconds=seconds)) for seconds in (-150, 600)]
    kept = [line for line in lines if not hole[0] < line.split(",")[1] < hole[1]]
    (holed := tmp_path / "log.csv").write_text("\n".join([header, *kept]))
    last = max(at for line in kept if (at := line.split(",")[1]) <= hole[0])
    rows = spat.forecast(at=AT, logs=str(holed), warehouse=simulated.warehouse)
    answer = spat.lookup(NAME, 2, at=AT, logs=[holed], warehouse=simulated.warehouse)
    cautions = {row["caution"].partition(",")[0] for row in [*rows, answer] if row["is_known"]}
    assert cautions == {f"the log has no row since {last[:19]}"}


def test_a_lookup_in_a_mode_says_so(simulated, log, tmp_path):
    preempted = with_event(log, tmp_path, 105, 1)
    answer = spat.lookup(NAME, 2, at=AT, logs=[preempted], warehouse=simulated.warehouse)
    assert answer["caution"] == "the signal is in preemption"
