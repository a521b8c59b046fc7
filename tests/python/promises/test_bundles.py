"""A bundle of format 1 serves today's code, and today's bundle serves a reader of format 1."""

import json
import shutil
from bisect import bisect_right
from collections import defaultdict
from datetime import datetime
from statistics import mean

import pytest

from comparing import failed_cases
from promises.readings import broken, read, rows
from promises.release import FIRST, SECOND
from spat import spat_reader

COLOURS = {"1": "green", "8": "yellow", "10": "red"}
EVENT_STATES = {
    "green": "protected-Movement-Allowed",
    "yellow": "protected-clearance",
    "red": "stop-And-Remain",
}


def changes(log):
    """Each phase's (time, colour), straight from a simulated log."""
    found = defaultdict(list)
    for row in rows(log):
        if colour := COLOURS.get(row["EventCode"]):
            found[row["EventParam"]].append((datetime.fromisoformat(row["Timestamp"]), colour))
    return found


def test_todays_reader_gives_the_stored_answers(release, roadside):
    folder = roadside / "bundle" / "simulated-site-1"
    answers = read(spat_reader.__file__, folder, roadside / "today.csv")
    then = rows(roadside / "answers.csv")
    assert sum(bool(row["likely_residual_s"]) for row in then) > 1000
    assert broken(release, then, answers) == []


def test_the_stored_bundle_sends_messages(spat, release, roadside):
    done = spat("message", roadside / "today.csv", "--bundle", roadside / "bundle", "--every", 1)
    sent = {}
    for line in done.stdout.splitlines():
        [signal] = json.loads(line)["value"]["SPAT"]["intersections"]
        assert signal["id"] == {"region": 7, "id": 101}
        for state in signal["states"]:
            when = signal["moy"] % 60, signal["timeStamp"] // 1000
            sent[when, state["signalGroup"]] = state["state-time-speed"][0]
    # The settings give a signal group to the vehicle phases alone. In the second release's log
    # phase 1 has a flashing arrow, so its group shows more than the phase's own colour.
    phases = {"2", "4", "5", "6", "8"} | ({"1"} if release is FIRST else set())
    for row in (row for row in rows(roadside / "answers.csv") if row["phase"] in phases):
        at = datetime.fromisoformat(row["observed_at"])
        event = sent[(at.minute, at.second), 20 + int(row["phase"])]
        assert event["eventState"] == EVENT_STATES[row["state"]]
        assert event["timing"]["likelyTime"] < 36_000 or not row["likely_residual_s"]


@pytest.mark.parametrize("site", [1, 2])
def test_the_first_reader_answers_well_from_a_new_export(simulated, exported, site, tmp_path):
    log = simulated.logs / f"test-{site}.csv"
    folder = exported(simulated) / f"simulated-site-{site}"
    answers = read(FIRST.unpack("bundle", tmp_path) / "bundle" / "spat_reader.py", folder, log)
    truth = changes(log)
    assert {row["phase"] for row in answers} == set(truth)
    assert len(answers) > 0.9 * 5400 * len(truth)
    errors, held = [], []
    for row in answers:
        at, shown = datetime.fromisoformat(row["observed_at"]), truth[row["phase"]]
        index = bisect_right(shown, at, key=lambda change: change[0])
        assert row["state"] == shown[index - 1][1]
        if index < len(shown) and row["likely_residual_s"]:
            left_s = (shown[index][0] - at).total_seconds()
            errors.append(abs(min(float(row["likely_residual_s"]), 60) - min(left_s, 60)))
            held.append(left_s >= float(row["bound_residual_s"]))
    assert len(errors) > 0.9 * len(answers)
    assert mean(errors) < 3
    assert mean(held) > 0.7


def test_the_second_reader_answers_exactly_where_the_signal_keeps_its_schedule(cases, tmp_path):
    """Today's reader is held to the same answers, in `test_conformance.py`."""
    script = SECOND.unpack("bundle", tmp_path) / "bundle" / "spat_reader.py"
    # These cases read different parts of the tables. The others differ in their events.
    names = ["free-running", "saturday", "no-calls", "rest"]
    assert failed_cases(cases, names, script, tmp_path) == {}


@pytest.mark.parametrize("name", ["plan-change", "early", "unseen-hour"])
def test_elsewhere_the_second_reader_answers_by_the_timetable(cases, name, tmp_path):
    """As today's reader does if it is given no plans to recognise."""
    script = SECOND.unpack("bundle", tmp_path) / "bundle" / "spat_reader.py"
    timetable = shutil.copytree(cases / "tables", tmp_path / "timetable")
    manifest = json.loads((timetable / "manifest.json").read_text())
    del manifest["sha256"]["plans.csv"], manifest["sha256"]["patterns.csv"]
    (timetable / "manifest.json").write_text(json.dumps(manifest))
    log = cases / f"{name}.events.csv"
    answers = read(script, cases / "tables", log)
    assert len(answers) > 500
    assert answers == read(spat_reader.__file__, timetable, log)
