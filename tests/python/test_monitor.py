"""bench/monitor.py, on small made-up streams."""

import json
import subprocess
import sys
from itertools import combinations, product

import pytest

from harness import ROOT
from monitor import DUAL_RING, FAULTS, check, figures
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
        ([message(1, GREEN, low=10)], "ends_at_now"),
        ([message(0, YELLOW), message(1, YELLOW, 298, 298)], "creeping_yellows"),
        ([message(0, YELLOW, high=310)], "creeping_yellows"),
        ([message(0, GREEN), message(1, GREEN)], "wrong_revisions"),
        ([message(0, GREEN), message(1, YELLOW, revision=0)], "wrong_revisions"),
    ],
)
def test_each_other_fault_is_told_apart(stream, fault):
    assert faults(*stream) == {fault}


@pytest.mark.parametrize(
    ("first", "second", "n_outward"),
    [
        ({}, {"low": 298}, 1),
        ({}, {"high": 302}, 1),
        ({}, {"low": 299, "high": 301}, 0),
        ({"high": 36_000}, {"high": 9000}, 0),
        ({"high": 36_001}, {"high": 9000}, 1),
    ],
)
def test_a_bound_that_moves_outward_is_counted_and_is_no_fault(first, second, n_outward):
    stream = message(0, RED, **first), message(1, RED, **second)
    assert (check(stream)["outward"], faults(*stream)) == (n_outward, set())


def test_the_standard_rings_let_only_eight_pairs_run_together():
    together = set(combinations(range(1, 9), 2)) - DUAL_RING
    assert together == {(1, 5), (1, 6), (2, 5), (2, 6), (3, 7), (3, 8), (4, 7), (4, 8)}


@pytest.mark.parametrize(
    ("states", "found"),
    [
        ((GREEN, RED), None),
        (("unavailable", "unavailable"), None),
        ((GREEN, GREEN), "crossing_conflicts"),
        (("unavailable", YELLOW), "crossing_conflicts"),
        ((GREEN, "permissive-Movement-Allowed"), "permissive_crossings"),
    ],
)
def test_beside_a_protected_movement_one_that_crosses_it_must_be_red(states, found):
    spat, other = message(0, states[0], group=2), message(0, states[1], group=4)
    spat["intersections"][0]["states"] += other["intersections"][0]["states"]
    counts = check([spat], DUAL_RING)
    assert [name for name in counts if "crossing" in name] == [found] * bool(found)
    assert not check([spat], {(2, 8)})["crossing_conflicts"]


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
