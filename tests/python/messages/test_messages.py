"""`spat message`, checked as its consumers check it and against the log's own truth."""

import json
import random
import subprocess
import sys
from datetime import datetime
from itertools import combinations

import pytest

from j2735.decoder import decode
from messages.settings import with_settings
from monitor import FAULTS, check, figures, movements
from roadside.rig import write_bundle
from spat.j2735 import Edition, EventState, Status, uper_frame
from spat.messages import Broadcast, Costs, MessageTables
from spat.messages.composer import Composer
from spat.messages.end_times import EndTimes
from spat.messages.tables import sure_rivals
from spat.messages.timing import Timing
from spat.spat_reader import Answer, instant

ONE, TWO = "simulated-site-1", "simulated-site-2"
# Site 1's rings are 4-1-2 and 8-5-6, and 4 and 8 have their own side of the barrier.
CONFLICTS = [{1, 2}, {5, 6}, *({side, main} for side in (4, 8) for main in (1, 2, 5, 6))]
# The simulator's yellow and red clearance, in tenths.
CLEARANCES = {1: 55, 5: 55, 2: 60, 4: 60, 6: 60, 8: 60}


def spats(text):
    return [json.loads(line)["value"]["SPAT"] for line in text.splitlines()]


def said(spat):
    return movements(spat["intersections"][0])


@pytest.fixture(scope="module")
def bundle(spat, simulated, tmp_path_factory):
    folder = tmp_path_factory.mktemp("numbered")
    ids = ["intersection_id,j2735_id,region", f"{ONE},11,", f"{TWO},12,", "*,,3"]
    warehouse = with_settings(simulated, folder / "warehouse", j2735_ids=ids)
    spat("export", "--out", folder / "bundle", warehouse=warehouse)
    return folder / "bundle"


@pytest.fixture(scope="module")
def log(simulated, tmp_path_factory):
    """Site 1 from 09:56 to 10:06: across the hour, and a change of plan."""
    header, *rows = (simulated.logs / "test-1.csv").read_text().splitlines()
    rows = [row for row in rows if "09:56" < row.split(",")[1][11:] < "10:06"]
    path = tmp_path_factory.mktemp("log") / "log.csv"
    path.write_text("\n".join([header, *rows, ""]))
    return path


@pytest.fixture(scope="module")
def send(spat, bundle, log):
    def messages(*options, log=log, **how):
        return spats(spat("message", log, "--bundle", bundle, *options, **how).stdout)

    return messages


@pytest.fixture(scope="module")
def sent(send):
    return send()


def assert_consumers_are_content(messages, most_outward=0.001):
    found = figures(check(messages))
    assert {fault: found[fault] for fault in FAULTS if found[fault]} == {}
    assert found["outward_share"] <= most_outward
    return found


def test_the_stream_passes_a_consumers_checks_and_its_bounds_hold(sent, log):
    found = assert_consumers_are_content(sent)
    _, first, *_, last = (row.split(",")[1] for row in log.read_text().splitlines())
    logged = datetime.fromisoformat(last) - datetime.fromisoformat(first)
    assert found["messages"] == round(10 * logged.total_seconds()) + 1
    assert min(found["min_held"], found["max_held"]) > 0.97
    assert sent[0]["intersections"][0]["id"] == {"region": 3, "id": 11}


def test_marks_roll_over_the_hour(sent):
    # 4 January 09:59 is minute 3 * 1440 + 599 of the year.
    last = [spat for spat in sent if spat["timeStamp"] == 4919][-1]["intersections"][0]
    assert (last["moy"], last["timeStamp"]) == (4919, 59_900)
    timings = [state["state-time-speed"][0]["timing"] for state in last["states"]]
    assert all(t["likelyTime"] < 3000 < 33_000 < t["startTime"] < 36_000 for t in timings)


def test_a_yellow_ends_four_seconds_after_its_start(sent):
    yellows = [m for spat in sent for m in said(spat).values() if m.colour == "yellow"]
    assert len(yellows) > 500
    assert {(m.min - m.start, m.likely - m.start, m.max - m.start) for m in yellows} == {(40,) * 3}


def test_no_phase_is_promised_green_before_those_that_conflict_have_cleared(sent):
    n_checked = 0
    for now in map(said, sent):
        for one, other in ((a, b) for pair in CONFLICTS for a, b in (pair, [*pair][::-1])):
            first, second = now[one], now[other]
            if first.colour == "green" and second.colour == "red":
                assert second.min >= first.min + CLEARANCES[one] - 5
                assert second.likely is None or second.likely >= first.likely + CLEARANCES[one]
                n_checked += 1
        for one, other in combinations(now, 2):
            if {one, other} in CONFLICTS and now[one].colour == now[other].colour == "red":
                assert now[one].likely is None or now[one].likely != now[other].likely
    assert n_checked > 5000


def test_each_colour_takes_its_own_costs(send):
    def left(messages, colour):
        ends = [m for spat in messages for m in said(spat).values() if m.colour == colour]
        return sum(m.likely - m.now for m in ends if m.likely)

    even, cautious, patient = (
        send("--every", 1, *costs)
        for costs in ([], ["--green-over-cost", 9], ["--red-under-cost", 9])
    )
    assert (
        left(cautious, "green") < left(even, "green") == pytest.approx(left(patient, "green"), 0.01)
    )
    assert left(patient, "red") > left(even, "red")


def test_a_piped_log_gives_the_same_messages(send, sent, log):
    header, *rows = log.read_text().splitlines(keepends=True)
    early = [row for row in rows if row.split(",")[1][11:] < "09:59"]
    piped = send(log="-", input="".join([header, *early]))
    assert len(piped) > 1500 and piped == sent[: len(piped)]


def test_a_live_stream_keeps_sending_while_no_event_comes(bundle, log):
    command = [sys.executable, "-m", "spat", "message", "-", "--bundle", bundle]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        run.stdin.write(f"{ONE},2024-01-04 09:50:00.0,1,2\n")
        run.stdin.flush()
        stamps = [spats(run.stdout.readline())[0]["intersections"][0]["timeStamp"] for _ in "abc"]
        run.communicate()
    assert (stamps, run.returncode) == ([0, 100, 200], 0)


@pytest.mark.parametrize(("edition", "unknown"), [("2016", 36_001), ("2024", 36_111)])
def test_after_a_silence_all_is_unknown_in_the_editions_own_way(send, edition, unknown):
    [spat] = send("--at", "2024-01-04 12:00", "--edition", edition)
    [intersection] = spat["intersections"]
    events = [state["state-time-speed"][0] for state in intersection["states"]]
    assert intersection["status"] == "0004"
    assert {event["eventState"] for event in events} == {"unavailable"}
    assert {mark for event in events for mark in event["timing"].values()} == {unknown}


def test_a_zone_puts_the_stamps_in_utc(send):
    [spat] = send("--at", "2024-01-04 10:05:01.5", "--timezone", "America/Denver")
    assert (spat["timeStamp"], spat["intersections"][0]["timeStamp"]) == (4925 + 7 * 60, 1500)
    assert said(spat)[2].likely is not None


@pytest.mark.parametrize("seed", range(3))
def test_lost_events_break_no_rule(send, log, tmp_path, seed):
    rng, (header, *rows) = random.Random(seed), log.read_text().splitlines()
    kept = [row for row in rows[: len(rows) // 2] if rng.random() > 0.1]
    (tmp_path / "lossy.csv").write_text("\n".join([header, *kept]))
    assert assert_consumers_are_content(send(log=tmp_path / "lossy.csv"), 0.01)["events"] > 15_000


def test_flash_and_preemption_show_in_the_status(bundle):
    broadcast = Broadcast(MessageTables(bundle / ONE))
    now, statuses = instant(datetime(2024, 1, 4, 9), None), []
    for step, event in enumerate([(1, 2), (105, 1), (111, 1), (173, 6), (173, 3)]):
        broadcast.event(now + step, *event)
        statuses.append(broadcast.message(now + step)["intersections"][0]["status"])
    assert statuses == ["0200", "1200", "0200", "2004", "0104"]


def test_within_a_preemption_a_minimum_never_moves_earlier(bundle):
    broadcast = Broadcast(MessageTables(bundle / ONE))
    now = instant(datetime(2024, 1, 4, 9), None)
    for event in [(1, 2), (11, 4), (105, 1)]:
        broadcast.event(now, *event)
    before = broadcast.timings(now + 100)[4].min_end_ds
    broadcast.event(now + 101, 8, 2)
    after = broadcast.timings(now + 102)[4].min_end_ds
    # Phase 2 may end at 100 and does at 101. Its clearance may be logged half a second short.
    assert (before, after) == (now + 95 + CLEARANCES[2], now + 96 + CLEARANCES[2])


def test_each_new_mode_takes_every_bound_back_with_one_message(bundle):
    broadcast = Broadcast(MessageTables(bundle / ONE))
    now, is_sent = instant(datetime(2024, 1, 4, 9), None), []
    for step, event in enumerate([(1, 2), (105, 1), (82, 1), (180, 1), (82, 1), (180, 0)]):
        broadcast.event(now + step, *event)
        is_sent.append(said(broadcast.message(now + step))[2].colour == "green")
    assert is_sent == [True, False, True, False, True, True]


@pytest.mark.parametrize(("green_ds", "has_minimum"), [(1790, False), (1810, True)])
def test_for_three_minutes_after_a_mode_no_learned_minimum_is_sent(bundle, green_ds, has_minimum):
    broadcast = Broadcast(MessageTables(bundle / ONE))
    now = instant(datetime(2024, 1, 4, 9), None)
    broadcast.event(now, 105, 1)
    broadcast.timings(now)
    broadcast.event(now + 1, 111, 1)
    broadcast.event(now + green_ds, 1, 4)
    assert (broadcast.timings(now + green_ds)[4].min_end_ds > now + green_ds) == has_minimum


def test_a_turn_follows_its_protected_phase_and_else_its_permissive_one(
    spat, simulated, log, sent, tmp_path
):
    groups = ["intersection_id,phase,signal_group,is_protected", "*,1,21,true", "*,2,21,false"]
    ids = ["intersection_id,j2735_id", f"{ONE},11"]
    warehouse = with_settings(simulated, tmp_path, signal_groups=groups, j2735_ids=ids)
    turns = spats(spat("message", log, warehouse=warehouse).stdout)
    pairs = {
        (phases[1].colour, phases[2].colour): turn[21].state
        for phases, turn in zip(map(said, sent), map(said, turns), strict=True)
    }
    assert {colours: state for colours, state in pairs.items() if "unknown" not in colours} == {
        ("green", "red"): "protected-Movement-Allowed",
        ("yellow", "red"): "protected-clearance",
        ("red", "green"): "permissive-Movement-Allowed",
        ("red", "yellow"): "permissive-clearance",
        ("red", "red"): "stop-And-Remain",
    }
    assert figures(check(turns))["out_of_order"] == 0


def test_an_id_that_j2735_cannot_carry_stops_only_its_own_messages(spat, simulated, tmp_path):
    ids = ["intersection_id,j2735_id", f"{ONE},70000", f"{TWO},12"]
    logs = sorted(simulated.logs.glob("test-*.csv"))
    warehouse = with_settings(simulated, tmp_path, j2735_ids=ids)
    done = spat("message", *logs, "--at", "2024-01-04 09:30", warehouse=warehouse, check=False)
    assert done.returncode == 1
    assert f'"{ONE}": J2735 cannot carry the id 70000' in done.stderr
    assert [spat["intersections"][0]["id"]["id"] for spat in spats(done.stdout)] == [12]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["-", "--every", "0.25"], "whole tenths"),
        (["-", "--every", "1", "--at", "2024-01-04 09:30"], "only one of the two"),
        (["-", "--red-over-cost", "-1"], "0 or more"),
        (["-"], "no usable event"),
    ],
)
def test_a_mistake_is_told_its_fix(spat, tmp_path, arguments, advice):
    done = spat("message", *arguments, "--bundle", write_bundle(tmp_path), input="", check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert advice in done.stderr


def test_a_bundle_with_no_j2735_id_is_told_where_to_set_one(spat, simulated, exported, log):
    done = spat("message", log, "--bundle", exported(simulated) / ONE, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert "settings/j2735_ids.csv" in done.stderr


def test_an_oregon_hour_decodes_in_pycrate_and_keeps_its_promises(oregon):
    log = oregon.logs / "test.parquet"
    messages = spats(oregon.spat("message", log, "--edition", "2016", "--every", 1).stdout)
    assert assert_consumers_are_content(messages)["messages"] > 7150
    # pycrate is slow. The two signals take turns, so an odd step reaches both.
    for spat in messages[::11]:
        frame = uper_frame(spat, Edition.Y2016)
        assert decode(frame[4 if frame[2] & 0x80 else 3 :]) == spat


@pytest.mark.parametrize(
    ("edition", "minute", "last_ds"),
    [
        (Edition.Y2016, 0, 35_990),
        (Edition.Y2016, 50.9, 35_990),
        (Edition.Y2016, 51, 41_999),
        (Edition.Y2024, 50, 65_999),
    ],
)
def test_no_end_is_sent_that_would_be_read_as_past(edition, minute, last_ds):
    def marks(end_ds):
        timing = Timing("red", None, end_ds, end_ds, end_ds, 0.9, end_ds)
        movements = {1: (EventState.RED, timing)}
        spat = Composer(edition).compose({"id": 1}, movements, Status(0), round(60_000 * minute))
        return spat["intersections"][0]["states"][0]["state-time-speed"][0]["timing"]

    last, unknown = last_ds % 36_000, edition.unknown_mark
    assert marks(last_ds)["maxEndTime"] == last
    assert marks(last_ds + 1) == {
        "startTime": unknown,
        "minEndTime": last,
        "likelyTime": last,
        "maxEndTime": unknown,
        "nextTime": unknown,
    }


def test_a_countdown_stays_within_the_middle_quarter_and_else_moves_to_its_edge(bundle):
    promises = EndTimes(MessageTables(bundle / ONE), {"green": Costs()})

    def likely_end(now_ds, first_ds):
        """Eight cases 10 s apart: the median is the 4th, and the quarter the 3rd to 5th."""
        points = [(first_ds + 100 * place - now_ds, 1) for place in range(8)]
        answer = Answer("green", 0, points=points)
        return promises.update({2: answer}, now_ds, {})[2].likely_end_ds

    assert [likely_end(10, 200), likely_end(20, 290), likely_end(30, 350)] == [500, 500, 550]


def test_a_red_may_end_half_a_second_before_a_conflicting_phase_is_due_to_clear(bundle):
    promises = EndTimes(MessageTables(bundle / ONE), {"red": Costs()})
    waiting = {4: Answer("red", 0, points=[(50, 1)])}
    promises.update({2: Answer("green", 0)} | waiting, 999, {4: 0})
    red = promises.update({2: Answer("yellow", 1000)} | waiting, 1010, {4: 0})[4]
    assert (red.min_end_ds, red.likely_end_ds) == (1000 + CLEARANCES[2] - 5, 1000 + CLEARANCES[2])


def test_a_conflicting_phase_once_seen_to_overlap_a_green_no_longer_delays_it(bundle):
    promises = EndTimes(MessageTables(bundle / ONE), {"green": Costs(), "red": Costs()})
    promises.update({2: Answer("yellow", 1000), 4: Answer("green", 1020)}, 1020, {})
    waiting = {phase: Answer("red", 2000, points=[(10, 1)]) for phase in (4, 8)}
    made = promises.update({2: Answer("yellow", 3000)} | waiting, 3010, {4: 2020, 8: 2020})
    assert (made[4].min_end_ds, made[4].likely_end_ds) == (3010, 3020)
    assert made[8].min_end_ds == 3000 + CLEARANCES[2] - 5


def test_a_gap_in_the_samples_takes_the_bounds_back_with_one_message(bundle):
    broadcast = Broadcast(MessageTables(bundle / ONE))
    now, sent = instant(datetime(2024, 1, 4, 9), None), []
    for second in [*range(12), 16, 17]:
        broadcast.sample(now + 10 * second, 2, "green" if second else "red")
        timing = broadcast.timings(now + 10 * second)[2]
        sent.append((timing.state, timing.min_end_ds is not None))
    assert sent[-3:] == [("green", True), ("unknown", False), ("green", False)]


def test_lefts_that_were_never_seen_together_set_no_minimum_for_each_other():
    together = [{1, 6}, {2, 6}, {2, 5}, {4, 8}]
    phases = [1, 2, 4, 5, 6, 8]
    rivals = {a: [b for b in phases if a != b and {a, b} not in together] for a in phases}
    assert sure_rivals(rivals | {1002: []}) == rivals | {1: [2, 4, 8], 5: [4, 6, 8]}


def test_the_hex_is_the_same_message_as_the_json(spat, send, bundle, log):
    options = ["--at", "2024-01-04 10:05", "--edition", "2016"]
    text = spat("message", log, "--bundle", bundle, *options, "--format", "uper").stdout
    assert text.startswith("0013")
    assert [decode(bytes.fromhex(text)[3:])] == send(*options)
