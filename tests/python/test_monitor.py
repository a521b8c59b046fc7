"""bench/monitor.py, on small made-up streams."""

import json
import subprocess
import sys
from itertools import product

import pytest

from harness import ROOT
from monitor import FAULTS, check, figures
from spat.j2735 import EventState

RED, GREEN, YELLOW = "stop-And-Remain", "protected-Movement-Allowed", "protected-clearance"
# A row for each state, and an x in the column of each state that may not follow it.
FORBIDDEN = {
    "unavailable":                 "..........",
    "dark":                        "..........",
    "stop-Then-Proceed":           ".......xxx",
    "stop-And-Remain":             ".......xxx",
    "pre-Movement":                ".....xxxxx",
    "permissive-Movement-Allowed": "..xx....xx",
    "protected-Movement-Allowed":  "..xx...x.x",
    "permissive-clearance":        ".....xx.xx",
    "protected-clearance":         "......xx.x",
    "caution-Conflicting-Traffic": "..xx......",
}  # fmt: skip


def message(second, state, low=300, high=300, start=0, group=1, revision=None):
    marks = {"startTime": start, "minEndTime": low, "likelyTime": low, "maxEndTime": high}
    event = {"eventState": state, "timing": marks | {"nextTime": 36_001}}
    signal = {
        "id": {"region": 0, "id": 1},
        "revision": second if revision is None else revision,
        "status": "0000",
        "moy": 0,
        "timeStamp": 1000 * second,
        "states": [{"signalGroup": group, "state-time-speed": [event]}],
    }
    return {"intersections": [signal]}


def faults(*stream):
    counts = check(stream)
    return {fault for fault in FAULTS if counts[fault]}


def test_exactly_the_28_forbidden_changes_are_reported():
    assert len(FORBIDDEN) == len(EventState) == 10
    states = list(FORBIDDEN)
    reported = {
        (a, b)
        for a, b in product(states, states)
        if "wrong_sequences" in faults(message(0, a), message(1, b))
    }
    assert reported == {
        (a, b) for a in states for i, b in enumerate(states) if FORBIDDEN[a][i] == "x"
    }
    assert len(reported) == 28


def test_a_flashing_arrows_round_is_clean():
    flashing = "permissive-Movement-Allowed"
    states = [RED, flashing, "permissive-clearance", RED, flashing, GREEN, YELLOW, flashing]
    assert faults(*(message(i, state) for i, state in enumerate(states))) == set()


@pytest.mark.parametrize("between", ["unavailable", "dark"])
def test_red_may_follow_green_across_no_colour(between):
    assert faults(message(0, GREEN), message(1, between), message(2, RED)) == set()


def test_each_signal_group_has_its_own_sequence():
    assert faults(message(0, GREEN), message(1, RED, group=2)) == set()
    stream = message(0, GREEN), message(1, YELLOW, group=2), message(2, RED)
    assert faults(*stream) == {"wrong_sequences"}


@pytest.mark.parametrize(
    ("stream", "fault"),
    [
        ([message(0, GREEN, low=400)], "out_of_order"),
        ([message(0, GREEN), message(1, GREEN, low=290)], "broken_promises"),
        ([message(0, GREEN), message(1, GREEN, high=310)], "broken_promises"),
        ([message(0, YELLOW, high=310)], "creeping_yellows"),
        ([message(0, GREEN), message(1, GREEN)], "wrong_revisions"),
        ([message(0, GREEN), message(1, YELLOW, revision=0)], "wrong_revisions"),
    ],
)
def test_each_other_fault_is_told_apart(stream, fault):
    assert faults(*stream) == {fault}


@pytest.mark.parametrize(("first", "found"), [(36_000, set()), (36_001, {"broken_promises"})])
def test_a_max_may_close_in_from_beyond_the_hour_but_not_from_unknown(first, found):
    assert faults(message(0, RED, high=first), message(1, RED, high=9000)) == found


def test_a_flashing_yellow_need_not_have_a_fixed_end():
    assert faults(message(0, "caution-Conflicting-Traffic", high=900)) == set()


def test_a_green_is_scored_against_the_start_of_its_yellow():
    found = figures(check([message(0, GREEN, 100, 120), message(13, YELLOW, start=130)]))
    assert (found["mae60_s"], found["min_held"], found["max_held"]) == (3, 1, 0)


@pytest.mark.parametrize(("second", "code"), [(YELLOW, 0), (RED, 1)])
def test_the_script_fails_on_a_fault(second, code):
    lines = [json.dumps({"value": {"SPAT": m}}) for m in (message(0, GREEN), message(1, second))]
    script = [sys.executable, ROOT / "bench" / "monitor.py"]
    done = subprocess.run(script, input="\n".join(lines), capture_output=True, text=True)
    assert done.returncode == code
    assert f"wrong_sequences {code}" in " ".join(done.stdout.split())
