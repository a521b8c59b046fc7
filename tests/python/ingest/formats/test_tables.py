"""CSV, Parquet and workbooks, as people save them."""

import gzip
import zlib
from datetime import datetime

import pytest

from ingest.landed import CLEAN, CLEAN_ROWS, HEADER, Site, counts
from ingest.samples import workbook
from spat.errors import SpatError
from spat.ingest import IngestOptions
from spat.ingest.formats import large_csv

BODY = CLEAN.partition("\n")[2]
AT = datetime(2024, 3, 15, 6)


def each_line(change, text=CLEAN):
    return "".join(change(line.split(",")) + "\n" for line in text.splitlines())


SAVINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": f"Straße\n{CLEAN}".encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "titles": f"Signal log, all events, by hour\nExported,2024-04-01 10:00:00\n\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "quotes": each_line(lambda cells: ",".join(f'"{cell}"' for cell in cells)),
    "spaces": each_line(" , ".join),
    "columns reversed": each_line(lambda cells: ",".join(reversed(cells))),
    "a note of two lines": each_line(lambda cells: ",".join([*cells, '"a\nb"'])),
    "other spellings": f"location id,TIME_STAMP (local),Event Id,Event Parameter\n{BODY}",
    "date and time apart": "Signal,Date,Time,EventCode,Parameter\n" + BODY.replace(" ", ","),
    "no header": BODY,
    "no header and time last": each_line(lambda c: ",".join([c[0], *c[2:], c[1]]), BODY),
    "numbers with points": CLEAN.replace(",2\n", ",2.0\n").replace(",619", ",6.19E+02"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "zlib": zlib.compress(CLEAN.encode()),
    "xlsx": workbook(notes=[["About"]], log=[[], HEADER.split(","), *CLEAN_ROWS]),
}


@pytest.mark.parametrize("large_bytes", [large_csv.LARGE_BYTES, 0], ids=["small", "large"])
def test_a_file_as_people_save_it_gives_the_rows_of_a_clean_one(site, monkeypatch, large_bytes):
    monkeypatch.setattr(large_csv, "LARGE_BYTES", large_bytes)
    result = site.land(*(site.write(name, content) for name, content in SAVINGS.items()))
    assert result.errors == []
    assert {f.path.name: (f.n_rows, f.n_rejected) for f in result.files} == dict.fromkeys(
        SAVINGS, (3, 0)
    )
    assert site.rows() == sorted(CLEAN_ROWS * len(SAVINGS))
    # DuckDB reads each large regular file by itself. Small files share one batch.
    assert (len(list(site.warehouse.raw.glob("*/events-*"))) > 10) == (large_bytes == 0)


def test_the_three_kinds_land_in_the_documented_columns(site):
    site.land(
        CLEAN,
        "intersection_id,timestamp,phase,state\nA,2024-03-15 06:00:00,16,GREEN\n",
        "intersection_id,timestamp,ring1_phase,ring2_phase\nB,2024-03-15 06:00:00,4,\n",
    )
    types = "typeof(columns(*))"
    shared = ("VARCHAR", "TIMESTAMP", "INTEGER", "BOOLEAN", "INTEGER")
    assert site.select(types, "events", "limit 1") == [(*shared, "INTEGER")]
    assert site.select(types, "samples", "") == [(*shared, "VARCHAR")]
    assert site.select("*", "samples") == [("A", AT, None, False, 16, "green")]
    assert site.select("*", "rings") == [("B", AT, None, False, 4, None)]


def test_minutes_count_the_rows_that_were_written(site):
    rows = ["7,2024-03-15 06:00:59.9,81,1", "7,2024-03-15 06:00:00.0,1,2"]
    rows += ["7,2024-03-15 06:01:00.0,82,1", "7,2024-03-15 06:01:00.0,82,x"]
    site.land("\n".join([HEADER, *rows]), f"{HEADER}\n{rows[0]}")
    assert site.select("*", "minutes") == [
        (1, "7", "events", AT, None, False, 3, 2),
        (1, "7", "events", AT.replace(minute=1), None, False, 1, 1),
    ]


def test_parquet_of_any_column_types_gives_the_same_rows(site):
    at = "timestamp '2024-03-15 06:00:00'"
    shapes = [
        f"7 as SignalID, {at} as Timestamp, 1 as EventCode, 2 as EventParam",
        f"7::utinyint as DeviceId, {at}::timestamp_ns as TimeStamp, 1.0 as EventId, 2 as Parameter",
        f"'7' as SignalID, {at}::varchar as Timestamp, '1' as EventCode, 2.0::double as EventParam",
        f"7.0::double as Signal, epoch_ms({at}) as Timestamp, 1 as EventCode, 2 as EventParam",
        "7 as Signal, timestamptz '2024-03-15 06:00:00Z' as Timestamp, 1 as Code, 2 as Param",
        f"""[9] as "x""'y", 5 as file_row_number,
            7 as Signal, {at} as Time, 1 as Code, 2 as Param""",
    ]
    result = site.land(*(site.parquet(f"{i}.pq", f"select {s}") for i, s in enumerate(shapes)))
    assert result.errors == []
    assert site.rows() == [("7", AT, 1, 2)] * len(shapes)


def test_small_parquet_files_keep_their_own_accounts_in_one_batch(site):
    for number in range(4):
        site.parquet(
            f"{number}.parquet",
            f"""select 10 * {number} as SignalID, timestamp '{AT}' as Timestamp, 1 as EventCode,
                nullif(i, 2) as EventParam from range({number + 1}) as rows(i)""",
        )
    whole = (site.logs / "3.parquet").read_bytes()
    site.write("1-cut.parquet", whole[:-20])
    site.write("1-garbled.parquet", whole[:4] + b"\xff" * 60 + whole[64:])
    result = site.land(site.logs)
    assert [counts(file) for file in result.files if not file.error] == [
        (1, 0, 0),
        (2, 0, 0),
        (2, 0, 1),
        (3, 0, 1),
    ]
    assert ["damaged" in error for error in result.errors] == [True, True]
    assert len(list(site.warehouse.raw.glob("*/events-*"))) == 1
    assert site.select("event_param", "events", "where intersection_id = '10'") == [(0,), (1,)]
    assert site.select("line, intersection_id", "rejects") == [(3, "20"), (3, "30")]


@pytest.mark.parametrize("large_bytes", [large_csv.LARGE_BYTES, 0], ids=["small", "large"])
def test_a_bad_value_costs_its_row_and_is_listed_with_line_and_reason(
    site, monkeypatch, large_bytes
):
    monkeypatch.setattr(large_csv, "LARGE_BYTES", large_bytes)
    bad = {
        "007,1970-01-01 00:00:00.0,1,2": ("year_out_of_range", "007", None),
        "007,2099-01-01 00:00:00.0,1,2": ("year_out_of_range", "007", None),
        "007,2024-02-30 00:00:00.0,1,2": ("bad_time", "007", None),
        f",{AT},1,2": ("bad_id", None, AT.date()),
        f"007,{AT},1.5,2": ("bad_event_code", "007", AT.date()),
        f"007,{AT},0x10,2": ("bad_event_code", "007", AT.date()),
        f"007,{AT},1,1.000": ("bad_event_param", "007", AT.date()),
        "Total,3 rows,,": ("bad_time", None, None),
    }
    result = site.land("A title\n" + CLEAN + "\n".join(bad))
    assert site.rows() == CLEAN_ROWS
    assert site.select("line, row_text, reason, intersection_id, log_date", "rejects") == [
        (line, text, *rest) for line, (text, rest) in enumerate(bad.items(), start=6)
    ]
    assert site.select("n_rows, n_landed, n_duplicate, n_rejected", "files") == [(11, 3, 0, 8)]
    assert "rejected 8 of 11 rows, the first at line 6" in result.warnings[0]


def test_a_broken_line_costs_only_itself(site):
    broken = f'007,"{AT},1,2\n007,{AT},5,1,2\n\n007,{AT}\n'
    site.land(f"{HEADER}\n{broken}{BODY}")
    assert site.rows() == CLEAN_ROWS
    assert site.select("line, reason", "rejects") == [
        (2, "bad_quotes"),
        (3, "wrong_cell_count"),
        (5, "wrong_cell_count"),
    ]


REFUSALS = {
    "id,zeit,phase,state\nA,2024-03-15 06:00:00,2,red": (
        ", line 1: no timestamp among the columns id, zeit, phase, state. "
        "Name it with --column timestamp=HEADER."
    ),
    f"a,b,c,d\n{BODY}": "no timestamp among the columns a, b, c, d",
    f"Timestamp,EventCode,EventParam\n{AT},1,2": "give it with --intersection ID",
    f"id,time,state\nA,{AT},red": "give it with --phase NUMBER",
    f"id,time,time,phase,state\nA,{AT},{AT},2,red": 'two columns are called "time"',
    f"id,time,phase,state\nA,{AT},2,red\nA,{AT},2,AMB": (
        ', line 3: state "AMB" is not a known colour. Map it, for example with --state AMB=yellow.'
    ),
    f"id,time,phase,state\nA,{AT},2,3": 'state "3" is not a known colour',
    f"{HEADER}\n7,01:58.1,8,2": 'line 2: the time "01:58.1" has no date',
    f"{HEADER}\n7,4/17/2023 8:00,8,2": "has no seconds",
    f"{HEADER}\nЛюди,{AT},1,2".encode("cp1251"): "--encoding",
    workbook(a=[HEADER.split(",")], b=[HEADER.split(",")]): "--sheet NAME",
    bytes(range(256)): "not a log in any format",
    "id,time,code,param\n" + "".join(f"{n},{AT},1,2\n" for n in range(20)): "numbers the rows",
    b"": "empty",
}


def test_a_refusal_names_the_file_the_cause_and_the_fix_and_the_rest_lands(site):
    result = site.land(*REFUSALS, CLEAN, site.logs / "absent.csv")
    for file, expected in zip(result.files, REFUSALS.values(), strict=False):
        assert file.error.startswith(str(file.path))
        assert expected in file.error
    assert "no such file" in result.errors[-1]
    assert site.rows() == CLEAN_ROWS
    assert site.rows("samples") == []
    assert len(site.select("file", "files")) == 1


def test_options_supply_what_a_file_does_not_say(site):
    text = f"Zeit;Farbe\n{AT};GRÜN\n{AT};it's\n{AT};5.0\n{AT};green\n{AT};pre-Movement"
    states = {"grün": "green", "it's": "yellow", "5": "dark", "Green": "dark"}
    columns = {"timestamp": "zeit", "state": "2"}
    result = site.land(
        text.encode("cp850"),
        intersection="O'Neil; --",
        phase=4,
        columns=columns,
        states=states,
        encoding="cp850",
    )
    assert result.errors == result.warnings == []
    colours = ["dark", "dark", "green", "red", "yellow"]
    assert site.rows("samples") == [("O'Neil; --", AT, 4, colour) for colour in colours]


def test_numbered_columns_read_ring_samples_with_no_header(site):
    site.land(f"B,{AT},8,4\n", columns={"ring1_phase": "4", "ring2_phase": "3"})
    assert site.rows("rings") == [("B", AT, 4, 8)]


def test_sheet_chooses_among_several_logs(site):
    sheets = {"a": [HEADER.split(","), ("1", AT, 1, 2)], "b": [HEADER.split(","), (2, AT, 1, 2)]}
    site.land(workbook(**sheets), sheet="B")
    assert site.rows() == [("2", AT, 1, 2)]


def test_a_lone_garbled_state_in_a_long_log_is_only_a_rejected_row(site):
    result = site.land("id,time,phase,state\n" + f"A,{AT},2,red\n" * 200 + f"A,{AT},2,gre")
    assert counts(result.files[0]) == (200, 0, 1)


def test_guesses_are_told(site):
    result = site.land(BODY, f"{HEADER}\nMünster,{AT},82,2".encode("cp1252"), f"{HEADER}\n")
    told = "\n".join(result.warnings)
    for words in ("no header", 'an id reads "Münster"', "nothing can be learned", "no rows below"):
        assert words in told


def test_paths_may_hold_quotes_and_pattern_characters(tmp_path, monkeypatch):
    monkeypatch.setattr(large_csv, "LARGE_BYTES", 0)
    site = Site(tmp_path / 'it\'s [a] "b" c=*')
    query = f"select {{}} as SignalID, timestamp '{AT}' as Time, 1 as Code, 2 as Param"
    site.parquet("log1", query.format(0))
    names = ["log[1]", "log?", "l\\og*", "\udcff.gz"]
    paths = [
        site.parquet("new", query.format(1 + i)).rename(site.logs / n) for i, n in enumerate(names)
    ]
    assert site.land(*paths, site.write("{log}*.csv.gz", CLEAN)).errors == []
    assert counts(site.land(CLEAN + "\n").files[0]) == (0, 3, 0)
    assert site.select("distinct intersection_id", "events") == [("007",), *zip("1234")]


def test_a_folder_is_read_without_its_clutter_and_the_warehouse_in_it(site):
    (site.logs / "deep").mkdir()
    site.write("deep/log.txt", CLEAN)
    site.write(".DS_Store", b"\0\0\0\1")
    (site.logs / "loop").symlink_to(site.logs)
    for _ in range(2):
        assert [file.path.name for file in site.land(site.logs.parent).files] == ["log.txt"]


@pytest.mark.parametrize(
    "flags",
    [
        {"timezone": "Mars/Olympus"},
        {"timezone": "../etc"},
        {"column": ["when=Zeit"]},
        {"column": ["timestamp"]},
        {"state": ["1=blue"]},
        {"state": ["1=red", "1=green"]},
        {"encoding": "hex"},
        {"intersection": " "},
        {"phase": 0},
    ],
)
def test_a_wrong_option_is_named(flags):
    with pytest.raises(SpatError, match=f"--{next(iter(flags))}"):
        IngestOptions.from_flags(**flags)
