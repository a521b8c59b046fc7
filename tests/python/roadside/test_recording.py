"""What is recorded, and what the warehouse then learns from it."""

import json
import sys
from collections import defaultdict
from datetime import UTC

import duckdb
import pytest

from harness import Built
from monitor import movements
from roadside.rig import ALL_RED, MAIN, MAIN_ENDS, SIDE, Rig, recorded
from spat.ingest import IngestOptions
from spat.roadside.datagram import encode
from spat.roadside.player import displays
from spat.roadside.player_rows import log_rows
from spat.roadside.reading import Reading


def test_changes_are_written_as_indiana_events_and_gaps_are_marked(tmp_path):
    rig = Rig(record=tmp_path)
    rig.show(10, green=[2], dont_walk=[2], o_red=[1])
    rig.show(10, green=[2], walk=[2], o_yellow=[1], o_flashing=[1], calls=[4])
    rig.show(10, status=8, yellow=[2], clear=[2], o_yellow=[1])
    rig.wait(50)
    rig.show(10, red=[2])
    rig.flush()
    by_time = defaultdict(set)
    for at, *event in recorded(tmp_path):
        by_time[at].add(tuple(event))
    assert by_time == {
        "11:59:59.9": {(184, 0)},
        "12:00:01.0": {(21, 2), (61, 1), (32, 1), (45, 4)},
        "12:00:02.0": {(8, 2), (22, 2), (63, 1), (33, 1), (105, 1)},
        "12:00:02.9": {(182, 0)},
        "12:00:07.9": {(184, 0)},
        "12:00:08.0": {(111, 1)},
    }


def test_only_a_wholly_dark_signal_is_recorded_as_a_loss(tmp_path):
    rig = Rig(record=tmp_path)
    for shown in [{"green": [2], "red": [1]}, {"green": [2]}, {}]:
        rig.show(10, **shown)
    rig.flush()
    assert [event[1:] for event in recorded(tmp_path)] == [(184, 0), (12, 1), (182, 0), (12, 2)]


def test_each_local_day_has_a_file_whose_name_is_safe(tmp_path):
    rig = Rig(record=tmp_path, name="../a,b")
    rig.now_ms += 12 * 3_600_000 - 500
    rig.show(10, green=[2])
    rig.show(1, yellow=[2])
    rig.flush()
    first, second = sorted(tmp_path.iterdir())
    assert first.name == "%2E%2E%2Fa%2Cb_2024-10-29.csv"
    assert second.read_text().split("\n")[1] == '"../a,b",2024-10-30 00:00:00.500-04:00,8,2'


def test_a_line_that_a_power_cut_tore_is_dropped(tmp_path):
    torn = "SignalID,Timestamp,EventCode,EventParam\n7,2024-10-29 11:00:00.000-04:00,1,1"
    (tmp_path / "7_2024-10-29.csv").write_text(torn)
    rig = Rig(record=tmp_path)
    rig.show(1, **MAIN)
    rig.flush()
    assert recorded(tmp_path) == [("11:59:59.9", 184, 0)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_stops_the_recording_and_not_the_messages(tmp_path):
    import resource

    rig = Rig(record=tmp_path)
    rig.show(10, green=[2])
    rig.flush()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        for colour in ("yellow", "red"):
            rig.show(10, **{colour: [2]})
            rig.flush()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    rig.show(10, green=[2])
    rig.flush()
    assert [event[1:] for event in recorded(tmp_path)] == [(184, 0), (182, 0), (1, 2)]
    assert recorded(tmp_path)[1][0] == "12:00:01.0"
    assert (len(rig.sent), len(rig.told)) == (40, 2)
    assert "Messages are still sent" in rig.told[0]


@pytest.mark.dbt
def test_ingest_reads_a_recording_and_no_interval_across_a_gap_is_learned(tmp_path):
    built = Built(tmp_path)
    rig = Rig(record=built.logs)
    for gap_ds in (0, 0, 0, 15, 0, 3000, 0):
        rig.show(200, **MAIN)
        rig.now_ms, rig.clock_ms = rig.now_ms + 100 * gap_ds, rig.clock_ms + 100 * gap_ds
        rig.show(100, **MAIN)
        rig.cycle()
    # Lost readings hide when this yellow began, so neither it nor the green before is whole.
    rig.show(300, **MAIN)
    rig.wait(6)
    rig.show(34, **MAIN_ENDS)
    rig.show(20, **ALL_RED)
    # A process that is killed leaves no last word.
    rig.show(50, **MAIN)
    rig.flush()
    later = Rig(record=built.logs, now_ms=rig.now_ms + 20_000)
    for tenths, shown in [(50, MAIN), (40, MAIN_ENDS), (20, ALL_RED), (10, SIDE)]:
        later.show(tenths, **shown)
    later.flush()
    built.spat("ingest", built.logs)
    built.spat("build", "--select", "+fct_intervals")
    assert built.rows(
        """select phase, state, duration_s, count(*) from fct_intervals
        where is_valid and phase in (2, 4) and state != 'split' group by all order by all"""
    ) == [
        *[(2, "green", 30, 4), (2, "red", 2, 1), (2, "red", 23, 7), (2, "yellow", 4, 8)],
        *[(4, "green", 15, 7), (4, "red", 38, 4), (4, "yellow", 4, 7)],
    ]


def test_twenty_minutes_of_oregon_give_the_colours_of_spat_message_and_are_recorded(
    oregon, exported, tmp_path
):
    log, bundle = tmp_path / "log.parquet", exported(oregon)
    hour = duckdb.read_parquet(str(oregon.logs / "test.parquet"))
    hour.filter("minute(Timestamp) < 20").write_parquet(str(log))
    expected = defaultdict(dict)
    for line in oregon.spat("message", log, "--every", "0.9").stdout.splitlines():
        [intersection] = json.loads(line)["value"]["SPAT"]["intersections"]
        said = movements(intersection)
        expected[str(intersection["id"]["id"])][said[2].now] = said
    assert expected.keys() == {"227", "454"}
    for name, wanted in expected.items():
        shown = list(displays(log_rows([log], name, IngestOptions(), print)))
        rig = Rig(bundle / name, tmp_path / name, name, 100 * shown[0][0], UTC)
        last, data = None, b""
        # Every change, and between them just enough for the feed not to count as silent.
        for at_ds, display in shown:
            if display != last:
                last, data = display, encode(Reading(display, {}))
            elif at_ds % 9:
                continue
            rig.now_ms = 100 * at_ds
            second, tenth = divmod(at_ds % 864_000, 10)
            stamp = bytes([at_ds % 256]) + second.to_bytes(3) + (100 * tenth).to_bytes(2)
            rig.step(data[:235] + stamp + data[241:])
        # The log lacks a few changes, and the colours that follow them are still sent.
        assert rig.faults().keys() <= {"outward", "wrong_sequences"}
        pairs = [
            (said.state, wanted[now][group].state)
            for sent in (spat["intersections"][0] for spat in rig.sent)
            if (now := 600 * sent["moy"] + sent["timeStamp"] // 100) in wanted
            for group, said in movements(sent).items()
        ]
        assert len(pairs) > 5000
        assert [pair for pair in pairs if pair[0] != pair[1] != "unavailable"] == []
        rig.flush()
        kept = colour_changes(tmp_path / name / "*.csv", name, shown[0][0])
        assert kept == colour_changes(log, name, shown[0][0])
        assert len(kept) > 130


def colour_changes(log, name, first_ds):
    """When each light turned to another colour, after the log's first instant."""
    return duckdb.sql(f"""
        with colours(code, kind, colour) as (
            values (1, 'phase', 'green'), (8, 'phase', 'yellow'), (9, 'phase', 'red'),
                (10, 'phase', 'red'), (11, 'phase', 'red'), (12, 'phase', 'red'),
                (21, 'walk', 'green'), (22, 'walk', 'yellow'), (23, 'walk', 'red'),
                (61, 'overlap', 'green'), (63, 'overlap', 'yellow'), (64, 'overlap', 'red'),
                (66, 'overlap', 'dark'), (32, 'arrow', 'on'), (33, 'arrow', 'dark'))
        select epoch_ms(Timestamp) as at_ms, kind, EventParam, colour
        from '{log}' join colours on code = EventCode
        where SignalID = {name}
        qualify at_ms > {100 * first_ds} and colour is distinct from
            lag(colour, 1, 'dark') over (
                partition by kind, EventParam order by at_ms, colour = 'green')
        order by all""").fetchall()
