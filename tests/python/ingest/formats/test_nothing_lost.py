"""Whatever a file holds is either read under its own id, or named in a warning or an error."""

import json
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import pytest

from ingest.landed import CLEAN, CLEAN_ROWS, HEADER, counts
from ingest.samples import MAXTIME, workbook
from spat.ingest import limits
from spat.ingest.formats import large_csv

AT = datetime(2024, 3, 15, 6)
EVENT = {"timestamp": str(AT), "eventCode": 1, "eventParam": 2}


def as_csv(header, rows):
    return "\n".join(",".join(cell or "" for cell in row) for row in [header, *rows])


def as_database(path, header, rows):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(f"create table log ({', '.join(map(repr, header))})")
        db.executemany(f"insert into log values ({', '.join('?' * len(header))})", rows)
    return path


def as_parquet(site, name, header, rows):
    text = site.write(f"{name}.txt", as_csv(header, rows))
    return site.parquet(name, f"from read_csv('{text}', all_varchar = true, header = true)")


def in_every_format(site, header, rows):
    """The table in six forms, with the ids 0 to 5."""
    header, tables = ["SignalID", *header], [[[str(n), *r] for r in rows] for n in range(6)]
    with_nulls, sparse = ([dict(zip(header, r, strict=True)) for r in t] for t in tables[:2])
    return [
        json.dumps(with_nulls),
        "\n".join(json.dumps({k: v for k, v in row.items() if v}) for row in sparse),
        as_csv(header, tables[2]),
        workbook(log=[header, *tables[3]]),
        as_database(site.logs / "log.db", header, tables[4]),
        as_parquet(site, "log.parquet", header, tables[5]),
    ]


def rows_by_light(site):
    return site.select("intersection_id, phase, count(*)", "samples", "group by all order by all")


def test_a_light_is_read_however_late_its_first_value_comes(site):
    rows = [
        [str(AT + timedelta(seconds=s)), "G", "R" if s else None, *["Y" if s > 297 else None] * 2]
        for s in range(300)
    ]
    result = site.land(*in_every_format(site, ["time", "Head 1", "Head 2", "Head 3", "D"], rows))
    assert result.errors == result.warnings == []
    n_rows = {1: 300, 2: 299, 3: 2, 4: 2}
    assert rows_by_light(site) == [(i, *light) for i in "012345" for light in n_rows.items()]


def test_a_table_may_begin_with_no_light_at_all(site):
    rows = [[str(AT), None, None]] * 150 + [[str(AT), "rot", "rot"]]
    logs = in_every_format(site, ["time", "Ampel 1", "Ampel 2"], rows)
    result = site.land(*logs, states={"rot": "red"})
    assert [counts(file) for file in result.files] == [(2, 0, 150)] * 6


def test_a_light_that_is_empty_in_one_parquet_file_is_read_in_the_next(site):
    header = ["SignalID", "time", "Head 1", "Head 2"]
    result = site.land(
        as_parquet(site, "a", header, [["a", str(AT), "G", None]]),
        as_parquet(site, "b", header, [["b", str(AT), "G", "R"]]),
    )
    assert rows_by_light(site) == [("a", 1, 1), ("b", 1, 1), ("b", 2, 1)]
    assert [len(file.warnings) for file in result.files] == [1, 0]


def test_named_lights_alone_are_read_and_one_warning_names_the_rest(site):
    rows = [[str(AT), "G", None, "R", "R"], [str(AT), None, "G", None, None]]
    logs = in_every_format(site, ["time", "K01", "K02", "S01", "F01"], rows)
    result = site.land(*logs, columns={"1": "K01", "p2": "K02"})
    assert rows_by_light(site) == [(i, light, 1) for i in "012345" for light in (1, 1002)]
    (warning,) = result.warnings
    assert warning.endswith("and 5 more: the columns S01, F01 were not read.")


def test_an_unread_column_of_events_is_named_in_every_format(site):
    rows = [[str(AT), "1", "2", None]] * 150 + [[str(AT), "1", "2", "late"]]
    (warning,) = site.land(*in_every_format(site, [*EVENT, "Note"], rows)).warnings
    assert warning.endswith("and 5 more: the column Note was not read.")


def test_other_things_that_are_passed_over_are_named(site):
    logs = {
        f"{HEADER},,\n7,{AT},1,2,x,\n": "the column number 5 was",
        workbook(log=[HEADER.split(","), (7, AT, 1, 2, None, "x")]): "the column number 6 was",
        json.dumps({"SignalID": 7, **EVENT, "gps": {"x": 1}}): "the column gps was",
        json.dumps({"SignalID": 7, "time": str(AT), "K1": "G", "alarms": []}): "column alarms was",
        MAXTIME: "the column id was",
        f'<a SignalID="7">{xml_event(2, lane="3")}</a>': "the column lane was",
        f"SignalID,time,K1,north\n7,{AT},G,R\n": "north was not read. If a light is missing",
    }
    for file, words in zip(site.land(*logs).files, logs.values(), strict=True):
        assert words in file.warnings[0]
    assert site.land(CLEAN.replace("\n", ",\n")).warnings == []


def xml_event(parameter, **more):
    fields = EVENT | {"eventParam": parameter} | more
    return f"<Event>{''.join(f'<{k}>{v}</{k}>' for k, v in fields.items())}</Event>"


def xml_signals(form):
    """Signals 1 to 3, whose events have the signal's id as their parameter."""
    blocks = (
        form.format(n=n, id=f"<SignalID>{n}</SignalID>", rows=xml_event(n) * 800) for n in (1, 2, 3)
    )
    return f"<Logs>{''.join(blocks)}</Logs>"


def test_each_signal_of_a_file_keeps_its_own_id(site):
    forms = [
        "{id}<Events>{rows}</Events>",
        "{id}{rows}",
        "<Events>{rows}</Events>{id}",
        "{rows}{id}",
        "<Log>{id}<Events>{rows}</Events></Log>",
        "<Log><Location>Main St</Location><Events>{rows}</Events>{id}</Log>",
        '<Log SignalID="{n}">{rows}</Log>',
        "<SignalID>9</SignalID><Events/>{id}<Events>{rows}</Events>",
    ]
    stamp = 'TimeStamp="3-15-2024 6:00:00.0" EventTypeID="1"'
    maxtime = "".join(
        f'<IntersectionNumber>{n}</IntersectionNumber><Event {stamp} Parameter="{n}"/>' * 800
        for n in (1, 2, 3)
    )
    nested = [{"data": [EVENT | {"eventParam": n}] * 800, "SignalID": n} for n in (1, 2, 3)]
    result = site.land(
        *map(xml_signals, forms),
        f"<EventResponse>{maxtime}</EventResponse>",
        json.dumps({"SignalID": 9, "signals": nested}),
    )
    assert result.errors == []
    assert site.select(
        "intersection_id, event_param, count(*)", "events", "group by all order by 1"
    ) == [(str(n), n, 800 * len(result.files)) for n in (1, 2, 3)]


@pytest.mark.parametrize("most_chars", [limits.MAX_MESSAGE_CHARS, 100], ids=["short", "long"])
def test_a_json_object_with_two_ids_is_refused(site, monkeypatch, most_chars):
    monkeypatch.setattr(limits, "MAX_MESSAGE_CHARS", most_chars)
    blocks = (f'"SignalID": {n}, "events": {json.dumps([EVENT])}' for n in (1, 2))
    assert '"SignalID" twice' in site.land(f"{{{', '.join(blocks)}}}").errors[0]


def test_xml_whose_rows_could_be_either_signals_is_refused(site):
    one, two, row = "<SignalID>1</SignalID>", "<SignalID>2</SignalID>", xml_event(2)
    result = site.land(f"<a>{one}{two}{row}{row}</a>", f"<a>{row}{one}{row}{two}{row}</a>")
    assert ["which rows belong to which" in error for error in result.errors] == [True, True]


def test_atspm_5_blocks_of_another_type_are_named_and_not_read(site):
    def block(data_type, rows):
        return {"locationIdentifier": "7", "deviceId": 3, "data": rows, "dataType": data_type}

    speeds = [{"timestamp": str(AT), "detectorId": "701", "mph": 30, "kph": 48}] * 150
    full_name = "Utah.Udot.Atspm.Data.Models.EventLogModels.SpeedEvent, Utah.Udot.Atspm.Data"
    named, in_full, unnamed, alone = site.land(
        json.dumps([block("SpeedEvent", speeds), block("IndianaEvent", [EVENT])]),
        json.dumps([block("IndianaEvent", [EVENT]), block(full_name, speeds)]),
        json.dumps([block(None, speeds), block(None, [EVENT])]),
        json.dumps([block("SpeedEvent", speeds)]),
    ).files
    assert site.rows() == [("7", AT, 1, 2)] * 3
    assert named.warnings == in_full.warnings
    assert ["type SpeedEvent was not read" in warning for warning in named.warnings] == [True]
    assert (named.n_rejected, unnamed.n_rejected) == (0, 150)
    assert "only data of type SpeedEvent" in alone.error


@pytest.mark.parametrize("large_bytes", [large_csv.LARGE_BYTES, 0], ids=["small", "large"])
def test_atspm_4_milliseconds_count_from_midnight(site, monkeypatch, large_bytes):
    monkeypatch.setattr(large_csv, "LARGE_BYTES", large_bytes)
    times = {0: "00:00:00", 153_000: "00:02:33", 86_399_900: "23:59:59.9"}

    def archive(signal, folder, date):
        (site.logs / folder).mkdir(exist_ok=True)
        return site.parquet(
            f"{folder}/{signal}.parquet",
            f"""select '{signal}' as SignalID, {f'{date} as "Date",' if date else ""}
                unnest({list(times)})::double as TimestampMs, 1 as EventCode, 2 as EventParam""",
        )

    logs = [
        archive(1, "date=2024-10-11", "'10/11/2024'"),
        archive(2, "date=2024-10-11", "'11/10/2024'"),
        archive(3, "date=2024-10-11", None),
        archive(4, "date=2024-10-12", "'2024-10-11'"),
        archive(5, "moved", "'2024-10-11'"),
        archive(6, "moved", "timestamp '2024-10-11'"),
        "SignalID,Date,TimestampMs,EventCode,EventParam\n"
        + "".join(f"7,2024-10-11 00:00:00,{ms},1,2\n" for ms in times),
    ]
    result = site.land(*logs)
    assert result.errors == result.warnings == []
    assert site.select("intersection_id, logged_at, utc_offset_s", "events") == [
        (signal, datetime.fromisoformat(f"2024-10-11 {time}"), None)
        for signal in "1234567"
        for time in times.values()
    ]
    assert len(site.land(archive(8, "moved", None)).errors) == 1


@pytest.mark.parametrize("large_bytes", [large_csv.LARGE_BYTES, 0], ids=["small", "large"])
def test_milliseconds_that_may_be_grouped_or_rounded_are_rejected(site, monkeypatch, large_bytes):
    monkeypatch.setattr(large_csv, "LARGE_BYTES", large_bytes)
    rows = (f"7;2024-03-15;{ms};1;2" for ms in ("2.16E7", "153,200", "153.200", "4.64E+07", "-5"))
    result = site.land("\n".join(["SignalID;Date;TimestampMs;EventCode;EventParam", *rows]))
    assert (site.rows(), result.files[0].n_rejected) == ([("7", AT, 1, 2)], 4)


def test_milliseconds_since_1970_need_no_date(site):
    header = ["SignalID", "Date", "TimestampMs", "EventCode", "EventParam"]
    rows = [["7", "2024-03-14", "1710482400000", "1", "2"]]
    site.land(as_csv(header, rows), as_parquet(site, "log", header, rows))
    assert site.rows() == [("7", AT, 1, 2)] * 2


def test_a_large_value_in_a_database_matters_only_if_it_is_read(site):
    header, large = [*HEADER.split(","), "Photo"], "x" * 2**21
    rows = [(name, str(at), *values, large) for name, at, *values in CLEAN_ROWS]
    result = site.land(
        as_database(site.logs / "a.db", header, rows),
        as_database(site.logs / "b.db", header, [(large, str(AT), 1, 2, None)]),
    )
    assert site.rows() == CLEAN_ROWS
    assert 'a row of the table "log" has a value over 1 MB' in result.files[1].error
