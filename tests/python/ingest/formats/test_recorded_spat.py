"""Recorded SPaT: its states, its status bits as modes, and the form of the Tampa pilot."""

import json
from datetime import datetime, timedelta

import pytest

from ingest.landed import counts
from spat.ingest import undo_load

# Minute 1500 of the year.
AT = datetime(2024, 1, 2, 1)
GREEN, RED, FLASHING = "protected-Movement-Allowed", "stop-And-Remain", "stop-Then-Proceed"
ALL_OFF = [(0, 104, 1), (0, 173, 2), (0, 178, 0), (0, 180, 0)]


def frame(second, status="0000", state=None, signal=9):
    state = (GREEN, RED)[second // 30 % 2] if state is None else state
    one = {
        "id": {"id": signal},
        "status": status,
        "moy": 1500 + second // 60,
        "timeStamp": second % 60 * 1000,
        # Only the first event is the present state. The second is a coming one.
        "states": [
            {
                "signalGroup": 2,
                "state-time-speed": [{"eventState": state}, {"eventState": "protected-clearance"}],
            }
        ],
    }
    return json.dumps({"messageId": 19, "value": {"SPAT": {"intersections": [one]}}}) + "\n"


def land(site, *logs):
    return site.land(*map("".join, logs), year=2024, timezone="UTC")


def events(site):
    return [((at - AT).seconds, code, parameter) for _, at, code, parameter in site.rows()]


def test_each_j2735_state_keeps_its_meaning(site):
    land(site, [frame(number, state=number) for number in range(10)])
    assert [row[3] for row in site.rows("samples")] == [
        *("unavailable", "dark", "flash", "red", "red"),
        *("permissive_green", "green", "permissive_yellow", "yellow", "flash"),
    ]


def test_words_and_the_option_give_those_states_too(site):
    words = {"off": "dark", "Flashing Red": "flash", "permissive_green": "permissive_green"}
    mapped = {"a": "unavailable", "b": "permissive_yellow", "c": "flash"}
    rows = [f"9,{AT},{phase},{word}" for phase, word in enumerate(words | mapped, 1)]
    site.land("\n".join(["id,time,phase,state", *rows]), states=mapped)
    assert [row[3] for row in site.rows("samples")] == list((words | mapped).values())


@pytest.mark.parametrize(
    ("status", "state", "start", "end"),
    [
        ("1000", GREEN, (105, 1), (111, 1)),
        ("0001000000000000", GREEN, (105, 1), (111, 1)),
        ({"preemptIsActive": True, "off": False}, GREEN, (105, 1), (111, 1)),
        ({"value": "8200", "length": 16}, GREEN, (178, 1), (178, 0)),
        (1000000000000000, GREEN, (178, 1), (178, 0)),
        ("STOPTIMEISACTIVATED", GREEN, (180, 1), (180, 0)),
        ("2100", FLASHING, (173, 5), (173, 2)),
        ("0100", "dark", (173, 3), (173, 2)),
        *((bits, GREEN, (182, 0), (184, 0)) for bits in ("0004", "0040", "0080", "2000")),
    ],
)
def test_a_status_bit_begins_renews_and_ends_its_mode(site, status, state, start, end):
    log = [frame(s, status, state) if 100 <= s < 1400 else frame(s) for s in range(0, 1500, 10)]
    result = land(site, reversed(log))
    assert events(site) == [*ALL_OFF, (100, *start), (700, *start), (1300, *start), (1400, *end)]
    assert (counts(result.files[0]), result.files[0].kind) == ((150, 0, 0), "samples")
    assert result.warnings == []


def test_the_next_file_ends_a_mode_without_an_exit_from_preemption(site):
    land(site, [frame(0), frame(10, "9000")], [frame(20)])
    assert events(site) == [
        *ALL_OFF[1:],
        *[(10, 105, 1), (10, 178, 1)],
        *[(20, code, parameter) for _, code, parameter in ALL_OFF],
    ]


def test_bits_that_never_clear_on_a_cycling_signal_begin_no_mode(site):
    result = land(site, [frame(s, "f100") for s in range(0, 600, 10)], [frame(0, "8000", signal=8)])
    assert {row[2:] for row in site.rows() if row[0] == "9"} == {(173, 2)}
    assert (178, 1) not in {row[2:] for row in site.rows()}
    assert ["taken to be stuck" in warning for warning in result.warnings] == [True] * 5


def test_a_bit_is_not_believed_all_day_but_is_while_the_lights_stand_still(site):
    land(site, [frame(0), *(frame(s, "8000") for s in range(30, 30_000, 90))])
    assert events(site) == ALL_OFF
    land(site, [frame(s, "1000", GREEN) for s in range(40_000, 40_300, 10)])
    assert (40_000, 105, 1) in events(site)


def test_counts_rejects_and_undo_take_no_notice_of_the_modes(site):
    log = [frame(s, "1000" if s == 100 else "0000") for s in range(0, 200, 10)]
    first = land(site, [*log[:15], "not json\n", frame(0, signal="")], log[5:])
    assert [counts(file) for file in first.files] == [(15, 0, 2), (5, 10, 0)]
    assert site.select("line, reason", "rejects") == [(16, "bad_json"), (17, "bad_id")]
    assert counts(land(site, log).files[0]) == (0, 20, 0)
    assert site.select("sum(n_rows)", "minutes", "where kind = 'events'") == [(len(site.rows()),)]
    undo_load(site.warehouse)
    undo_load(site.warehouse)
    assert land(site, [frame(0, state="purple")], [frame(1, None)]).errors
    assert site.rows() == []


def test_an_unknown_spelling_of_the_status_is_warned_of(site):
    (warning,) = land(site, [frame(0, 4096), frame(1, 4096)]).warnings
    assert "the status at line 1 cannot be read" in warning


@pytest.mark.parametrize("stamp", ["2024-01-02T01:00:00Z", "2024-01-02T01:00:00", 1704157200000])
def test_processed_spat_has_a_status_too(site, stamp):
    states = [{"signalGroup": 2, "stateTimeSpeed": [{"eventState": "STOP_THEN_PROCEED"}]}]
    message = {"intersectionId": 9, "utcTimeStamp": stamp, "states": states}
    site.land(json.dumps(message | {"status": {"failureFlash": True}}), timezone="Europe/Paris")
    assert ("9", AT + timedelta(hours=1), 173, 5) in site.rows()
    assert site.rows("samples") == [("9", AT + timedelta(hours=1), 2, "flash")]


def test_the_tampa_pilots_archive_is_read(site):
    def record(generated_at, minute, *states):
        groups = [
            {
                "signalGroup": str(n),
                "state-time-speed": {"MovementEvent": {"eventState": {s: None}}},
            }
            for n, s in enumerate(states, 1)
        ]
        one = {"id": {"id": "9"}, "status": "0" * 16, "timeStamp": "1500"}
        one["states"] = {"MovementState": groups if groups[1:] else groups[0]}
        spat = {"timeStamp": minute, "intersections": {"IntersectionState": one}}
        metadata = {"recordGeneratedAt": f"{generated_at} [ET]"}
        return json.dumps({"metadata": metadata, "payload": {"data": {"SPAT": spat}}}) + "\n"

    log = record("2019-12-31 19:05:01.600", "5", GREEN, RED)
    log += record("2020-07-01 08:00:01.600", None, RED)
    assert site.land(log, timezone="UTC").warnings == []
    assert site.rows("samples") == [
        ("9", datetime(2020, 1, 1, 0, 5, 1, 500_000), 1, "green"),
        ("9", datetime(2020, 1, 1, 0, 5, 1, 500_000), 2, "red"),
        ("9", datetime(2020, 7, 1, 12, 0, 1, 500_000), 1, "red"),
    ]
