"""Files as agencies export them: databases, archives, JSON, XML and tables of lights."""

import gzip
import hashlib
import io
import json
import os
import sqlite3
import zipfile
from contextlib import closing
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.landed import CLEAN, HEADER, counts
from ingest.samples import econolite, workbook
from spat.errors import SpatError
from spat.ingest import IngestOptions, limits, undo_load
from spat.ingest.formats import large_csv
from spat.ingest.formats.json_stream import json_messages

AT = datetime(2024, 3, 15, 6)
EPOCH = 1_710_482_400  # 19,797 days and 6 hours.
LATER = AT + timedelta(seconds=0.7)
NO_ID = f"eventCode,eventParam,timestamp\n1,2,{AT}\n"
TICKS = "ID,Timestamp,Tick,EventTypeID,Parameter"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def frame(minute, region=0):
    states = [{"signalGroup": 2, "state-time-speed": [{"eventState": "stop-And-Remain"}]}]
    one = {"id": {"region": region, "id": 9}, "moy": minute, "timeStamp": 700, "states": states}
    return json.dumps({"messageId": 19, "value": {"SPAT": {"intersections": [one]}}}) + "\n"


@pytest.mark.parametrize("large_bytes", [large_csv.LARGE_BYTES, 0], ids=["small", "large"])
def test_tenths_are_kept_wherever_they_stand(site, monkeypatch, large_bytes):
    monkeypatch.setattr(large_csv, "LARGE_BYTES", large_bytes)
    typed = f"select timestamp '{AT}' as Timestamp, 7 as Tick, 1 as EventTypeID, 2 as Parameter"
    logs = [
        f"{TICKS}\n1,{EPOCH},7,1,2\n2,{EPOCH},12,1,2\n3,{AT},7,1,2\n4,{LATER},7,1,2\n",
        workbook(log=[TICKS.split(","), (1, AT, 7, 1, 2)]),
        site.parquet("typed", typed),
        f"{EPOCH}7, 1, 2\n",
    ]
    assert site.land(*logs, intersection="5").errors == []
    assert site.rows() == [("5", LATER, 1, 2)] * 6
    assert site.select("line, reason", "rejects") == [(3, "bad_tick")]


def test_a_tick_outside_maxtimes_layout_is_only_another_column(site):
    site.land(f"SignalID,Timestamp,EventCode,EventParam,Tick\n5,{AT},1,2,1001\n")
    assert site.rows() == [("5", AT, 1, 2)]


def test_a_database_is_read_with_its_journal_and_nothing_is_written_beside_it(site):
    with closing(sqlite3.connect(site.logs / "log.db", isolation_level=None)) as db:
        db.execute("pragma journal_mode = wal")
        db.execute("create table Other (a)")
        db.execute(f"create table Event ({TICKS})")
        for n_rows in (1, 2):
            db.execute("insert into Event values (1, ?, 7, 1, 2)", [EPOCH])
            before = {path.name: path.read_bytes() for path in site.logs.iterdir()}
            assert [file.n_rows for file in site.land(site.logs, intersection="5").files] == [
                n_rows
            ]
            assert {path.name: path.read_bytes() for path in site.logs.iterdir()} == before
    assert [f.n_rows for f in site.land(zipped(before), intersection="6").files] == [2]
    assert site.rows() == [("5", LATER, 1, 2)] * 3 + [("6", LATER, 1, 2)] * 2


def test_json_and_xml_give_the_same_row_however_they_nest(site):
    row = {"eventCode": 1, "eventParam": 2, "timestamp": AT.isoformat()}
    fields = {"SignalID": "5", **row}
    children = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    attributes = " ".join(f'{name}="{value}"' for name, value in row.items())
    result = site.land(
        json.dumps([fields], indent=1),
        json.dumps(fields) + '\n{"SignalID": "5", "eventCode": 1}\n',
        json.dumps([{"deviceId": 9, "data": [row], "locationIdentifier": "5"}]),
        json.dumps({"meta": {"n": 1}, "data": {"rows": [fields]}}),
        f"<DocumentElement><Controller_Event_Log>{children}</Controller_Event_Log></DocumentElement>",
        f'<Logs SignalID="5"><Controller_Event_Log {attributes}/></Logs>',
        site.write("5_IndianaEvent_2024-03-15T00_00_00.csv", NO_ID),
        econolite() + b"3-15-2024 06:00:00.0,1,2\n",
        (econolite() + b"3-15-2024 06:00:00.0,1,2\n").replace(b"\n", b"\r"),
        intersection="5",
    )
    assert result.errors == []
    assert site.rows() == [("5", AT, 1, 2)] * 9
    assert site.select("line, reason", "rejects") == [(2, "missing_field")]


@settings(max_examples=30, derandomize=True, database=None, deadline=None)
@given(st.lists(st.text(max_size=5), min_size=1, max_size=60), st.sampled_from([None, 1]))
def test_a_long_json_object_comes_in_pieces_that_keep_its_id(tmp_path_factory, texts, indent):
    path, rows = tmp_path_factory.mktemp("json") / "log", [{"a": text} for text in texts]
    path.write_text(json.dumps({"data": rows, "id": 5}, indent=indent))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "MAX_MESSAGE_CHARS", 100)
        pieces = [message for _, message, _ in json_messages(path)]
    assert [row for piece in pieces for row in piece["data"]] == rows
    assert {piece["id"] for piece in pieces} == {5}


def test_an_archive_is_read_like_a_folder(site):
    members = {
        "../signal-1/a.csv": NO_ID,
        "/signal-2/a.csv.gz": gzip.compress(NO_ID.encode()),
        "signal-3/in.zip": zipped({"a.csv": NO_ID}, zipfile.ZIP_BZIP2),
        "signal-4\\a.xlsx": workbook(log=[["code", "param", "time"], (1, 2, AT)]),
        "__MACOSX/._a.csv": b"\0\5",
        "other/a.csv": NO_ID,
        "signal-5/bomb.csv": bytes(20 * 2**20),
    }
    locked = bytearray(zipped({"a.csv": NO_ID}))
    locked[locked.rindex(b"PK\1\2") + 8] |= 1
    result = site.land(zipped(members), bytes(locked), intersection_from=r"signal-(\d+)")
    assert site.rows() == [(name, AT, 1, 2) for name in "1234"]
    for error, words in zip(result.errors, ("finds none", "unpacks to", "encrypted"), strict=True):
        assert words in error
    assert sorted(path.name for path in site.logs.parent.iterdir()) == ["logs", "warehouse"]


def test_equal_files_take_their_own_ids_from_their_names(site):
    query = f"select timestamp '{AT}' as Time, 1 as Code, 2 as Param"
    logs = [site.parquet(f"{name}_IndianaEvent_a.parquet", query) for name in ("1", "O'Neil")]
    site.land(*logs)
    assert site.rows() == [("1", AT, 1, 2), ("O'Neil", AT, 1, 2)]
    assert site.land(*logs).load_id is None


def test_a_fingerprint_is_of_the_bytes_and_the_options_given(site):
    site.land(CLEAN)
    expected = hashlib.sha256(f"{CLEAN}('{{}}', None)".encode()).hexdigest()
    (again,) = site.land(site.write("007_IndianaEvent_a.csv", CLEAN)).files
    assert (again.is_skipped, again.fingerprint) == (True, expected)


def test_lights_are_numbered_from_their_columns_and_names(site):
    tables = {
        "K2,SG04,Phase 6,P2,OA": [2, 4, 6, 1002, 2001],
        "P2,P4": [2, 4],
        "A,B,C": [1, 2, 3],
        "Ampel 1,Ampel 7": [1, 7],
    }
    logs = [f"id,time,{h}\n{n},{AT}{',G' * len(tables[h])}\n" for n, h in enumerate(tables)]
    names = ["c", "P02", "OB", "POA", "1255", "O30", "1000", "P256", "AB"]
    logs.append("id,time,phase,state\n" + "".join(f"4,{AT},{name},G\n" for name in names))
    logs.append(site.parquet("wide", f"select 5 as id, '{AT}' as time, 'G' as K1, '' as K2"))
    result = site.land(*logs)
    assert result.errors == []
    assert site.select(
        "list_sort(list(phase))", "samples", "group by intersection_id order by intersection_id"
    ) == [(numbers,) for numbers in (*tables.values(), [3, 1002, 1255, 2002, 2030, 3001], [1])]
    assert counts(result.files[4]) == (6, 0, 3)
    assert "read as vehicle phases" in result.warnings[0]


def test_column_numbers_a_light(site):
    site.land(f"id,time,north,P2\n1,{AT},G,R\n", columns={"4": "north", "p2": "P2"})
    assert site.rows("samples") == [("1", AT, 4, "green"), ("1", AT, 1002, "red")]


def test_bare_frames_need_a_year_and_pass_into_the_next(site):
    log = frame(525_599) + frame(0)
    assert "--year" in site.land(log).errors[0]
    site.land(log, year=2023)
    assert site.select("logged_at", "samples") == [
        (datetime(2023, 12, 31, 23, 59, 0, 700_000),),
        (datetime(2024, 1, 1, 0, 0, 0, 700_000),),
    ]


def test_an_id_stays_with_its_first_region_until_that_is_undone(site):
    def ids(log):
        return site.land(log, year=2024).files[0].intersections

    assert ids(frame(1, region=4)) == ["9"]
    assert ids(frame(2, region=5) + frame(2, region=4)) == ["5-9", "9"]
    for _ in range(2):
        undo_load(site.warehouse)
    assert ids(frame(3, region=5)) == ["9"]


def test_a_refusal_fits_the_file(site):
    refusals = {
        b"\xd4\xc3\xb2\xa1\2\0\4\0" + bytes(16): "a pcap packet",
        b"\n\r\r\n\x1c\0\0\0\x4d\x3c\x2b\x1a": "a pcapng packet",
        "012024031506000000\n0D00000200\n": "V-Log",
        b"\x01\x20\x24\x03\x15\x06\0\0\0\x16": "V-Log",
        f"id,time,lamp,aspect\n1,{AT},2,green\n": "--column phase=HEADER",
        f"id,time,nord,ost\n1,{AT},rot,gelb\n": "--column NUMBER=HEADER",
        f"id,time,K1,F1\n1,{AT},G,R\n": "would both be light 1",
        zipped({".hidden": "a"}): "holds no log files",
    }
    for file, words in zip(site.land(*refusals).files, refusals.values(), strict=True):
        assert words in file.error
    with pytest.raises(SpatError, match="--intersection-from"):
        IngestOptions(intersection_from="(")


def test_a_walk_is_a_green_to_learn_from(site):
    assert site.land(f"{HEADER}\n7,{AT},21,2\n").warnings == []


def test_any_id_passes_in_an_ascii_locale(site):
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = site.spat("ingest", site.write("a.csv", NO_ID), "--intersection", "Zoë", env=plain)
    assert "intersection Zoë." in done.stdout
