"""The context tables, asked through `lookup` about a simulated morning that they never saw."""

import csv
import json
import random
from bisect import bisect_right
from datetime import UTC, datetime, timedelta, timezone
from statistics import fmean

import duckdb
import pytest

import spat
from harness import first_files_only
from spat import spat_reader as reader
from spat.simulate import SITE_1

NAME = SITE_1.intersection_id
THURSDAY = datetime(2024, 1, 4)
COLOURS = {1: "green", 8: "yellow", 9: "red", 10: "red"}


def ask(built, phase, elapsed, at=None, **options):
    options.setdefault("cycle_length", None if at else 110)
    return spat.lookup(NAME, phase, elapsed, at=at, warehouse=built.warehouse, **options)


@pytest.fixture(scope="module")
def events(simulated):
    """(tenths since midnight, code, parameter), in order."""
    with (simulated.logs / "test-1.csv").open() as log:
        return [
            (
                (datetime.fromisoformat(row["Timestamp"]) - THURSDAY) // timedelta(seconds=0.1),
                int(row["EventCode"]),
                int(row["EventParam"]),
            )
            for row in csv.DictReader(log)
        ]


def changes_of(events, phase):
    changes = [(at, COLOURS[code]) for at, code, p in events if p == phase and code in COLOURS]
    return sorted(set(changes))


def watched(events, now, phase, anchor_phase):
    """What a person at the cabinet would tell `lookup`: seconds elapsed, and the situation."""
    past = [event for event in events if event[0] <= now]
    histories = {p: changes_of(past, p) for p in range(1, 9) if changes_of(past, p)}

    def view(at):
        shown = {p: [c for c in changes if c[0] <= at][-1] for p, changes in histories.items()}
        began = max(
            t for changes in histories.values() for t, c in changes if c == "green" and t <= at
        )
        greens = {p for p, (_, colour) in shown.items() if colour == "green"}
        return greens, {
            p for p, (t, c) in shown.items() if c == "yellow" or (c == "red" and t > began)
        }

    instants = sorted({t for changes in histories.values() for t, _ in changes}, reverse=True)
    greens, clearing = view(now)
    stage_at = next(t for t in instants if view(t - 1) != (greens, clearing))
    greens_at = next(t for t in instants if view(t - 1)[0] != greens)
    own = histories[phase]
    calls = {
        p: code == 43
        for _, code, p in sorted(past, key=lambda e: (e[0], -e[1]))
        if code in (43, 44)
    }
    anchor_at = max(t for t, colour in histories[anchor_phase] if colour == "yellow")
    return (now - own[-1][0]) / 10, spat.Situation(
        greens=greens,
        clearing=clearing,
        stage_elapsed=(now - stage_at) / 10,
        greens_before=view(greens_at - 1)[0],
        greens_elapsed=(now - greens_at) / 10,
        calls=[p for p, is_called in calls.items() if is_called],
        anchor_elapsed=(now - anchor_at) / 10,
    )


@pytest.fixture(scope="module")
def moments(simulated, events, tmp_path_factory):
    """At random instants: lookup's answer, the paper's, the controller's, and the truth."""
    bundle = tmp_path_factory.mktemp("contexts") / "bundle"
    simulated.spat("export", "--out", bundle, "--intersection", NAME)
    tables = reader.Tables(first_files_only(bundle / NAME))
    signal, n_fed, found = reader.Signal(tables), 0, []
    midnight = (THURSDAY - reader.EPOCH).days * reader.DAY_DS
    rng = random.Random(0)
    for now in sorted(rng.sample(range(events[0][0] + 18_000, events[-1][0] - 3000), 50)):
        n_past = bisect_right(events, now, key=lambda event: event[0])
        for at, code, parameter in events[n_fed:n_past]:
            signal.event(midnight + at, code, parameter)
        n_fed, phase = n_past, rng.choice([2, 4, 6, 8])
        said = signal.answers(midnight + now)[phase]
        if said.state != "yellow":
            anchor_phase = tables.slot(midnight + now)[0].anchor_phase
            elapsed, situation = watched(events, now, phase, anchor_phase)
            at = THURSDAY + timedelta(seconds=now / 10)
            left = min(t for t, _ in changes_of(events, phase) if t > now) - now
            answer = ask(simulated, phase, elapsed, at, situation=situation)
            found.append(
                (answer, ask(simulated, phase, elapsed, at, state=said.state), said, left / 10)
            )
    return found


def test_flags_give_the_answer_of_a_basic_reader(moments):
    assert len(moments) > 40
    for answer, _, said, _ in moments:
        found = [answer[f"{name}_s"] for name in ("likely", "bound", "min")]
        times = [said.likely_ds, said.bound_ds, said.min_ds]
        assert found == pytest.approx([answer["elapsed_s"] + t / 10 for t in times], abs=0.001)
        assert (answer["state"], answer["confidence"]) == (said.state, said.confidence)
        assert answer["n"] == answer["contexts"][answer["context"]] > 0


@pytest.mark.parametrize("minute", [31, 47, 72])
def test_a_log_gives_the_controllers_whole_answer(simulated, exported, events, minute):
    now = 9 * 36_000 + 600 * minute + 133
    signal = reader.Signal(reader.Tables(exported(simulated) / NAME))
    midnight = (THURSDAY - reader.EPOCH).days * reader.DAY_DS
    for at, code, parameter in (event for event in events if event[0] <= now):
        signal.event(midnight + at, code, parameter)
    said = signal.answers(midnight + now)[4]
    at = THURSDAY + timedelta(seconds=now / 10)
    answer = ask(simulated, 4, None, at, logs=[simulated.logs / "test-1.csv"])
    began, colour = [change for change in changes_of(events, 4) if change[0] <= now][-1]
    assert (answer["state"], answer["elapsed_s"]) == (colour, (now - began) / 10)
    times = (said.likely_ds, said.bound_ds, said.min_ds, said.max_ds)
    assert [answer[f"{name}_s"] for name in ("likely", "bound", "min", "max")] == pytest.approx(
        [(now - began + time) / 10 for time in times]
    )
    assert answer["confidence"] == said.confidence


def test_a_log_at_an_unlearned_cycle_length_gives_the_controllers_cut_bound(
    simulated, exported, events, tmp_path
):
    first = events[0][0]
    hurried = [(first + (at - first) * 3 // 4, code, n) for at, code, n in events if code <= 11]
    # Phase 4 has just turned red, in the tenth cycle of 90 s.
    now = [at for at, code, phase in hurried if (code, phase) == (10, 4)][9]
    lines = [
        f"{NAME},{THURSDAY + timedelta(seconds=at / 10):%F %T.%f},{code},{phase}"
        for at, code, phase in hurried
        if at <= now
    ]
    lines.insert(0, ",".join(reader.LOG_COLUMNS))
    (tmp_path / "log.csv").write_text("\n".join(lines))
    signal = reader.Signal(reader.Tables(exported(simulated) / NAME))
    for at_ds, code, phase in reader.read_log(lines, signal.tables):
        signal.event(at_ds, code, phase)
    said = signal.answers(at_ds)[4]
    at = THURSDAY + timedelta(seconds=now / 10)
    answer = ask(simulated, 4, None, at, logs=[tmp_path / "log.csv"])
    assert answer["bound_s"] == said.bound_ds / 10 > 0
    assert (answer["min_s"], answer["max_s"]) == (0, None)
    assert answer["confidence"] <= 0.1


def test_before_its_log_begins_a_light_is_unknown(simulated):
    question = ["--intersection", NAME, "--phase", 4, "--log", simulated.logs / "test-1.csv"]
    answer = simulated.json("lookup", *question, "--at", "2024-01-04 08:00")
    assert (answer["is_known"], answer["state"]) == (False, None)


def test_a_log_is_read_with_the_options_given_and_its_early_end_is_told(simulated, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(f"SignalID,Timestamp,EventCode,EventParam\n{NAME},01/04/2024 09:00:00.0,1,4\n")
    question = ["lookup", "--intersection", NAME, "--phase", 4, "--log", log, "--format", "json"]
    done = simulated.spat(*question, "--at", "2024-01-04 09:00:12", "--date-order", "mdy")
    answer = json.loads(done.stdout)
    assert (answer["state"], answer["elapsed_s"]) == ("green", 12)
    assert "the log ends at 2024-01-04 09:00:00, before --at" in done.stderr


def test_contexts_beat_the_papers_key_on_a_morning_not_seen(moments):
    def error(answers):
        return fmean(abs(a["least_loss_s"] - a["elapsed_s"] - left) for a, left in answers)

    ours = error((answer, left) for answer, _, _, left in moments)
    assert ours < 0.8 * error((paper, left) for _, paper, _, left in moments if paper["is_known"])


def test_backtests_score_the_contexts_beside_the_paper(simulated):
    errors = dict(
        simulated.rows(
            """select predictor, sum(mae60_s * n_seconds) / sum(n_seconds) from fct_backtests
            where log_date = '2024-01-03' and window_days = 14 and state in ('green', 'red')
            group by all"""
        )
    )
    assert errors["context"] < errors["median"] < errors["mean"]


def test_the_countdown_is_ten_held_out_minutes_with_the_logs_own_ends(simulated):
    rows = simulated.rows(
        """select observed_at, observed_at + to_seconds(true_residual_s) = ended_at
        from fct_countdowns as shown join fct_intervals using (intersection_id, phase, state)
        where intersection_id = ? and phase = 4
            and observed_at >= started_at and observed_at < ended_at order by 1""",
        NAME,
    )
    assert 250 < len(rows) <= 300 and all(is_true for _, is_true in rows)
    assert datetime(2024, 1, 3, 12) <= rows[0][0] < rows[-1][0] < datetime(2024, 1, 3, 12, 10)


def test_a_stage_never_seen_backs_off_to_the_papers_key(simulated):
    answer = ask(simulated, 2, 10, situation=spat.Situation(greens=[2, 4, 13], stage_elapsed=3))
    assert answer["is_known"]
    assert set(answer["contexts"]) == {"paper", "overall"}


def test_an_elapsed_time_never_seen_gets_an_answer_with_no_hard_bound(simulated):
    answer = ask(simulated, 4, 500, situation=spat.Situation(greens=[4, 8]))
    assert (answer["context"], answer["min_s"], answer["max_s"]) == ("overall", 500, None)


def test_a_green_with_no_call_against_it_may_last_a_cycle_longer(simulated):
    def latest_s(calls):
        situation = spat.Situation(greens=[2, 6], stage_elapsed=10, calls=calls)
        return ask(simulated, 2, 10, situation=situation)["max_s"]

    # Phase 4 conflicts with phase 2. The cycle is 110 s.
    assert latest_s([]) == pytest.approx(latest_s([4]) + 110)


def test_a_green_beside_a_conflicting_green_has_no_confidence_and_no_hard_bounds(simulated):
    answer = ask(simulated, 2, 10, situation=spat.Situation(greens=[2, 4]))
    assert (answer["confidence"], answer["min_s"], answer["max_s"]) == (None, 10, None)


def test_a_previous_duration_stands_for_the_usual_one(simulated):
    situation = spat.Situation(greens=[4, 8], calls=[2], previous=25)
    [cell] = [
        cell
        for cell in ask(simulated, 4, 10, situation=situation, explain=True)["cells"]
        if cell["context"] == "usual"
    ]
    assert cell["clock"] == "15 s before its usual end"
    assert cell["key"] == "not called; a conflicting phase waits"


def test_explain_lists_the_cells_in_words_in_every_format(simulated):
    question = ["lookup", "--intersection", NAME, "--phase", 4, "--cycle-length", 110]
    question += ["--elapsed", 20, "--greens", "2,6", "--stage-elapsed", 12, "--explain"]
    cells = simulated.json(*question)["cells"]
    assert {c["context"]: c["key"] for c in cells} == {
        "paper": "110 s cycle",
        "stage": "2 and 6 green",
        "overall": "any situation",
    }
    assert sum(cell["share"] for cell in cells) == pytest.approx(1, abs=0.002)
    rows = csv.DictReader(simulated.spat(*question, "--format", "csv").stdout.splitlines())
    assert [(r["phase"], r["cell_key"], int(r["cell_n"])) for r in rows] == [
        ("4", cell["key"], cell["n"]) for cell in cells
    ]
    assert "12 s into the stage" in simulated.spat(*question).stdout


def test_an_answer_from_the_papers_tables_is_explained_by_its_survivors(simulated):
    plain = ask(simulated, 4, 5, under_cost=3)
    explained = ask(simulated, 4, 5, under_cost=3, explain=True)
    [cell] = explained.pop("cells")
    assert explained == plain
    assert (cell["n"], cell["share"]) == (plain["n"], 1)
    assert cell["median_s"] == ask(simulated, 4, 5)["least_loss_s"] < plain["least_loss_s"]


def test_a_signal_whose_context_tables_are_not_built_yet_is_told_to_build(simulated, tmp_path):
    built = simulated.copy(tmp_path)
    with duckdb.connect(built.warehouse / "spat.duckdb") as db:
        db.execute("delete from fct_tunings")
    with pytest.raises(spat.SpatError, match="Run `spat build`"):
        ask(built, 2, 5, situation=spat.Situation(greens=[2]))


def test_off_its_plan_a_signal_gets_less_confidence(simulated):
    def confidence(off_plan):
        situation = spat.Situation(greens=[4, 8], stage_elapsed=12, off_plan=off_plan)
        return ask(simulated, 2, 20, situation=situation)["confidence"]

    assert confidence(True) < confidence(False)


@pytest.mark.parametrize(
    ("at", "cycle_length"),
    [
        (datetime(2024, 1, 2, 3), 100),  # In the log.
        (datetime(2024, 1, 2, 12), 110),
        (datetime(2024, 1, 11, 7), 120),  # From the schedule.
        (datetime(2024, 1, 11, 12, tzinfo=UTC), 110),  # With no zone known, as written.
        (datetime(2024, 1, 11, 12, tzinfo=timezone(timedelta(hours=-5))), 110),
    ],
)
def test_a_time_stands_for_the_plan_that_the_site_runs_then(simulated, at, cycle_length):
    assert ask(simulated, 4, 5, at)["cycle_length_s"] == cycle_length


@pytest.mark.parametrize(
    ("question", "fix"),
    [
        ({"situation": spat.Situation(calls=[4])}, "needs --greens"),
        ({"situation": spat.Situation(greens=[256])}, "1 to 255"),
        ({"situation": spat.Situation(greens=[2], stage_elapsed=-1)}, "0 or more"),
        ({"situation": spat.Situation(greens=[2]), "state": "red"}, "disagree"),
        ({"situation": spat.Situation(greens=[2]), "state": "split"}, "green and red"),
        ({"situation": spat.Situation(greens=[2]), "target_phase": 4}, "Leave out the context"),
        ({"situation": spat.Situation(greens=[2]), "cycle_length": 55}, "100, 110, 120"),
        ({"at": THURSDAY, "cycle_length": 100}, "only one"),
        ({"logs": ["today.csv"]}, "needs --at"),
    ],
)
def test_a_bad_context_is_told_its_fix(simulated, question, fix):
    with pytest.raises(spat.SpatError, match=fix):
        ask(simulated, 2, 5, **question)
