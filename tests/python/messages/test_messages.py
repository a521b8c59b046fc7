"""`spat message`, checked as its consumers check it and against the log's own truth."""

import csv
import json
import random
import subprocess
import sys
from collections import defaultdict
from datetime import datetime
from itertools import combinations, dropwhile, permutations
from statistics import median

import pytest

from j2735.decoder import decode
from messages.settings import with_settings
from monitor import FAULTS, check, figures, movements
from roadside.rig import write_bundle
from spat.j2735 import Edition, uper_frame
from spat.messages import MessageTables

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
        options = ["--bundle", bundle, "--edition", "2016", *options]
        return spats(spat("message", log, *options, **how).stdout)

    return messages


@pytest.fixture(scope="module")
def sent(send):
    return send()


def assert_consumers_are_content(messages, most_outward=0.001, crossing=()):
    """Where a log has lost a colour, the next one is still sent, and may not follow the last."""
    found = figures(check(messages, crossing))
    assert {fault for fault in FAULTS if found[fault]} <= {"wrong_sequences"}
    assert found["outward_share"] <= most_outward
    return found


def test_the_stream_passes_a_consumers_checks_and_its_bounds_hold(sent, log):
    found = assert_consumers_are_content(sent, most_outward=0)
    # A phase is unavailable until its first event, which counts as a conflict.
    lit = list(dropwhile(lambda spat: "unavailable" in str(spat), sent))
    assert assert_consumers_are_content(lit, crossing=CONFLICTS)["messages"] > 2000
    assert found["wrong_sequences"] == 0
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
                # Between two answers of the reader, a minimum that has passed moves on alone.
                assert second.min >= first.min + CLEARANCES[one] - 4
                assert second.likely is None or second.likely >= first.likely + CLEARANCES[one]
                n_checked += 1
        for one, other in combinations(now, 2):
            if {one, other} in CONFLICTS and now[one].colour == now[other].colour == "red":
                assert now[one].likely is None or now[one].likely != now[other].likely
    assert n_checked > 5000


def test_the_forecast_end_of_each_next_green_is_near_the_logs(sent, log):
    ends = defaultdict(list)
    for row in csv.DictReader(log.read_text().splitlines()):
        if row["EventCode"] == "8":
            at = datetime.fromisoformat(row["Timestamp"]) - datetime(2024, 1, 1)
            ends[int(row["EventParam"])].append(round(10 * at.total_seconds()))
    errors = []
    for spat in sent[::10]:
        present = said(spat)
        for state in spat["intersections"][0]["states"]:
            group, (_, *coming) = state["signalGroup"], state["state-time-speed"]
            now, is_green = present[group].now, present[group].colour == "green"
            later = [end for end in ends[group] if end > now][is_green:]
            if coming and later:
                errors.append(
                    abs(now + (coming[-1]["timing"]["likelyTime"] - now) % 36_000 - later[0])
                )
    assert len(errors) > 1500 and median(errors) < 50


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


def test_the_exported_conflicts_are_the_rings_with_their_clearances(bundle):
    pairs = [(a, b) for pair in CONFLICTS for a, b in permutations(pair)]
    assert MessageTables(bundle / ONE).intergreens == {(a, b): CLEARANCES[a] for a, b in pairs}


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


def test_export_warns_of_the_ids_that_cannot_be_sent(spat, simulated, tmp_path):
    ids = ["intersection_id,j2735_id", f"{ONE},70000"]
    warehouse = with_settings(simulated, tmp_path / "warehouse", j2735_ids=ids)
    told = spat("export", "--out", tmp_path / "bundle", warehouse=warehouse).stderr
    assert f"warning: no messages can be sent for {ONE}: J2735 cannot carry the id 70000" in told
    assert f"warning: no messages can be sent for {TWO}: J2735 needs a number" in told


def test_the_settings_give_the_region_the_road_authority_and_the_maps_revision(
    spat, simulated, log, tmp_path
):
    header = "intersection_id,j2735_id,region,road_authority_id,map_revision"
    warehouse = with_settings(
        simulated, tmp_path, j2735_ids=[header, f"{ONE},11,,,9", "*,,None,840.49"]
    )

    def sent(*options):
        return spat(
            "message", log, "--at", "2024-01-04 10:05", *options, warehouse=warehouse
        ).stdout

    [named] = spats(sent())[0]["intersections"]
    assert (named["id"], named["roadAuthorityID"]) == ({"id": 11}, {"relRdAuthID": "840.49"})
    [european] = decode(bytes.fromhex(sent("--format", "spatem"))[6:])["intersections"]
    assert (european["id"], european["revision"]) == ({"id": 11}, 9)


def test_a_bundle_with_no_j2735_id_is_told_where_to_set_one(spat, simulated, exported, log):
    done = spat("message", log, "--bundle", exported(simulated) / ONE, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert "settings/j2735_ids.csv" in done.stderr


def test_oregons_left_turns_do_not_conflict_although_they_never_ran_together(oregon):
    assert not oregon.rows("""
        with greens as (from fct_intervals where intersection_id = '227' and state = 'green')
        from greens as a, greens as b
        where a.phase = 1 and b.phase = 5 and a.is_valid and b.is_valid
            and a.started_ds < b.ended_ds and b.started_ds < a.ended_ds""")
    assert oregon.rows("""
        select conflicting_phase from fct_conflicts
        where intersection_id = '227' and phase = 1 order by 1""") == [(2,), (4,), (8,)]


def test_an_oregon_hour_decodes_in_pycrate_and_passes_the_consumers_checks(oregon):
    log = oregon.logs / "test.parquet"
    messages = spats(oregon.spat("message", log, "--edition", "2016", "--every", 1).stdout)
    assert assert_consumers_are_content(messages)["messages"] > 7150
    # pycrate is slow. The two signals take turns, so an odd step reaches both.
    for spat in messages[::11]:
        frame = uper_frame(spat, Edition.Y2016)
        assert decode(frame[4 if frame[2] & 0x80 else 3 :]) == spat


def test_the_hex_is_the_same_message_as_the_json(spat, send, bundle, log):
    options = ["--at", "2024-01-04 10:05", "--edition", "2016"]
    text = spat("message", log, "--bundle", bundle, *options, "--format", "uper").stdout
    assert text.startswith("0013")
    # The message is over 127 bytes long, so its length takes two bytes.
    assert [decode(bytes.fromhex(text)[4:])] == send(*options)
