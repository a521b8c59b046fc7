"""A warehouse of format 1 opens whole, both as it was left and after a new build."""

import json

import duckdb
import pytest

from promises.readings import broken, read, rows
from promises.release import RELEASES, raw_rows
from spat.bundle import Numbering, intersection_files
from spat.warehouse import Warehouse

SITES = {"simulated-site-1", "simulated-site-2"}
each_lookup = pytest.mark.parametrize(
    ("release", "question"),
    [(commit, name) for commit, release in RELEASES.items() for name in release.lookups],
    indirect=["release"],
)


@pytest.fixture
def recorded(release):
    return release.recorded("answers")


@pytest.fixture
def lookup(release, question, roadside):
    """`lookup(built)` asks a warehouse the question that the release was asked."""
    words = [roadside / word if word == "today.csv" else word for word in release.lookups[question]]
    return lambda built: built.json("lookup", *words)


def only(names, record):
    return {name: record[name] for name in names}


@each_lookup
def test_a_lookup_gives_the_releases_answer(stored, recorded, question, lookup):
    then = recorded["lookups"][question]
    assert only(then, lookup(stored)) == then


def test_sql_reads_the_releases_tables(stored, recorded):
    assert stored.json("sql", "select count(*) n from fct_splits") == recorded["n_splits"]


def test_status_judges_each_signal_and_exits_with_3(stored):
    done = stored.spat("status", "--on", "2030-01-01", "--format", "json", check=False)
    verdicts = {row["intersection_id"]: row["verdict"] for row in json.loads(done.stdout)}
    assert (done.returncode, verdicts) == (3, dict.fromkeys(SITES, "stale"))


def test_a_signal_that_was_not_retimed_is_fit_to_broadcast(stored):
    query = "select distinct is_fit_to_broadcast, unfit_reason from fct_status"
    assert stored.json("sql", query) == [{"is_fit_to_broadcast": True, "unfit_reason": None}]


def test_the_loads_are_listed(stored, recorded):
    now = stored.json("undo", "--list")
    assert [only(a, b) for a, b in zip(recorded["loads"], now, strict=True)] == recorded["loads"]


def test_the_report_shows_each_signal(stored, tmp_path):
    stored.spat("report", "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert {site for site in SITES if site in page} == SITES


def test_an_export_holds_what_the_release_learned(release, stored, roadside, tmp_path):
    stored.spat("export", "--out", tmp_path / "bundle")
    assert {folder.name for folder in (tmp_path / "bundle").glob("*/")} >= SITES
    answers = read(
        tmp_path / "bundle" / "spat_reader.py",
        tmp_path / "bundle" / "simulated-site-1",
        roadside / "today.csv",
    )
    assert broken(release, rows(roadside / "answers.csv"), answers) == []


def test_a_message_keeps_the_stored_settings(stored, roadside):
    done = stored.spat("message", roadside / "today.csv", "--at", "2024-01-04 07:05")
    [sent] = json.loads(done.stdout)["value"]["SPAT"]["intersections"]
    assert sent["id"] == {"region": 7, "id": 101}
    # 07:05 in New York is 12:05 UTC.
    assert sent["moy"] == (3 * 24 + 12) * 60 + 5
    events = {state["signalGroup"]: state["state-time-speed"][0] for state in sent["states"]}
    assert all(events[group]["timing"]["likelyTime"] < 36_000 for group in (22, 24, 26, 28))


@pytest.mark.dbt
def test_a_replay_gives_the_releases_answers(release, stored, roadside, tmp_path):
    stored.spat("replay", roadside / "today.csv", "--out", tmp_path / "answers.csv")
    then, now = (rows(folder / "answers.csv") for folder in (roadside, tmp_path))
    assert broken(release, then, now) == []


@pytest.mark.dbt
def test_it_still_opens_after_a_build_of_only_some_tables(stored, tmp_path):
    built = stored.copy(tmp_path)
    built.spat("build", "--select", "+fct_phases")
    assert built.spat("status", "--on", "2030-01-01", check=False).returncode == 3
    built.spat("export", "--out", tmp_path / "bundle")
    assert {folder.name for folder in (tmp_path / "bundle").glob("*/")} >= SITES


def test_a_callers_own_connection_gives_the_same_files(stored):
    warehouse, name = Warehouse(stored.warehouse), min(SITES)
    numbering = Numbering(warehouse, sorted(SITES))
    with warehouse.connect() as ours, duckdb.connect(warehouse.database, read_only=True) as theirs:
        files = [intersection_files(db, name, numbering) for db in (ours, theirs)]
    assert files[0] == files[1]


@pytest.mark.parametrize(("phase", "code"), [("x", 2), ("0", 1), ("+4", 0)])
def test_a_phase_as_typed_keeps_its_exit_code(stored, phase, code):
    question = ["--intersection", min(SITES), "--cycle-length", 120, "--elapsed", 5]
    assert stored.spat("lookup", *question, "--phase", phase, check=False).returncode == code


def test_a_build_keeps_every_raw_row(rebuilt, recorded):
    assert raw_rows(rebuilt.warehouse) == recorded["raw"]


def test_a_build_finds_every_valid_interval_again(stored, rebuilt):
    valid = """select intersection_id, phase, state, started_at, duration_s
        from fct_intervals where is_valid"""
    then = set(stored.rows(valid))
    assert {row[0] for row in then} == SITES
    assert then - set(rebuilt.rows(valid)) == set()


@each_lookup
def test_after_a_build_a_lookup_answers_much_as_before(rebuilt, recorded, question, lookup):
    then, now = recorded["lookups"][question], lookup(rebuilt)
    assert [name for name in then if then[name] is not None and now[name] is None] == []
    assert now["mean_s"] == pytest.approx(then["mean_s"], abs=5)
