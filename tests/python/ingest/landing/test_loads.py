"""Repeats, taking back, kills and full disks, and the two commands."""

import json
import os
import random
import shutil
import sys
from datetime import datetime, timedelta

import duckdb
import pytest

from ingest.landed import CLEAN, CLEAN_ROWS, HEADER, counts, event_log
from spat.errors import SpatError
from spat.ingest import land_logs, list_loads, undo_load
from spat.warehouse.settings import read_timezones

DENVER = "America/Denver"
AT = datetime(2024, 3, 15, 6)
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def seconds(*numbers):
    return "\n".join([HEADER, *(f"7,{AT + timedelta(seconds=n)},1,2" for n in numbers)])


def test_a_file_already_landed_is_skipped_and_makes_no_load(site):
    first = site.land(CLEAN, CLEAN)
    assert [counts(file) for file in first.files] == [(3, 0, 0), (0, 3, 0)]
    again = site.land(CLEAN)
    assert (again.load_id, counts(again.files[0])) == (None, (0, 3, 0))
    assert site.rows() == CLEAN_ROWS


def test_the_same_bytes_with_other_options_land_again(site):
    log = site.write("log.csv", f"Timestamp,EventCode,EventParam\n{AT},1,2")
    assert [site.land(log, intersection=name).load_id for name in "aba"] == [1, 2, None]


def test_overlapping_rows_count_as_duplicates_and_survive_an_undo(site):
    first = site.land(seconds(0, 1, 1, 2), seconds(2, 3, 3))
    assert [counts(file) for file in first.files] == [(4, 0, 0), (2, 1, 0)]
    assert counts(site.land(seconds(3, 3, 4, 100)).files[0]) == (2, 2, 0)
    undo_load(site.warehouse, 1)
    assert site.select("second(logged_at)", "events") == [(3,), (3,), (4,), (40,)]


def test_duplicates_are_the_rows_that_any_earlier_file_has(site):
    rng, seen = random.Random(5), set()
    pool = [f"{i},{AT + timedelta(seconds=s)},{c},{p}" for s in range(0, 300, 20)
            for i in "ab" for c, p in ((1, 8), (8, 1))]  # fmt: skip
    for _ in range(3):
        cuts = [sorted(rng.sample(range(len(pool)), 2)) for _ in range(4)]
        logs = [[row for row in pool[a : b + 1] if rng.random() < 0.9] for a, b in cuts]
        result = site.land(*("\n".join([HEADER, *rows]) for rows in logs))
        for file, rows in zip(result.files, logs, strict=True):
            assert file.n_duplicate == len(seen.intersection(rows))
            seen.update(rows)


def test_an_undone_file_can_land_again_under_a_new_number(site):
    site.land(CLEAN)
    site.land(CLEAN, seconds(0))
    assert undo_load(site.warehouse, 1).folder == site.warehouse.folder / "undone" / "000001"
    assert undo_load(site.warehouse).load.load_id == 2
    shutil.rmtree(site.warehouse.folder / "undone")
    assert site.land(CLEAN).load_id == 3
    assert site.rows() == CLEAN_ROWS


def test_undo_names_the_loads_there_are(site):
    with pytest.raises(SpatError, match="no load to take back"):
        undo_load(site.warehouse)
    assert not site.warehouse.folder.exists()
    site.land(CLEAN)
    with pytest.raises(SpatError, match="no load 5, only 1"):
        undo_load(site.warehouse, 5)


def test_a_remembered_zone_goes_with_the_last_load_that_follows_it(site):
    site.warehouse.settings.mkdir(parents=True)
    (site.warehouse.settings / "timezones.csv").write_text(
        f"intersection_id,timezone\nown,{DENVER}"
    )
    site.land(*(event_log(AT, intersection=name) for name in ("own", "a", "b")), timezone=DENVER)
    site.land(event_log(AT + timedelta(days=1), intersection="b"))
    undo_load(site.warehouse, 1)
    assert set(read_timezones(site.warehouse)) == {"own", "b"}
    undo_load(site.warehouse, 2)
    assert set(read_timezones(site.warehouse)) == {"own"}


KILL = """
import os, signal, sys
def hook(event, arguments):
    if event == "os.rename" and {target!r} in str(arguments[1]):
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(hook)
"""


@posix_only
@pytest.mark.parametrize(
    ("target", "n_loads"),
    [("raw/000002", 1), ("settings/timezones.csv", 2)],
    ids=["before", "after"],
)
def test_a_kill_leaves_whole_loads_and_the_next_run_recovers(site, target, n_loads):
    site.land(seconds(0))
    log = site.write("log.csv", CLEAN)
    killed = site.spat("ingest", log, "--timezone", DENVER, before=KILL.format(target=target))
    assert killed.returncode == -9
    assert len(list_loads(site.warehouse)) == n_loads
    site.land(log, timezone=DENVER)
    assert site.rows() == [*CLEAN_ROWS, ("7", AT, 1, 2)]
    assert read_timezones(site.warehouse) == {"007": DENVER}
    assert [path.name for path in site.warehouse.settings.iterdir()] == ["timezones.csv"]
    assert not site.warehouse.work.exists()


@posix_only
@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_full_disk_lands_nothing_and_says_so(site, form):
    site.land(CLEAN)
    rows = f"""select 7 as SignalID, timestamp '{AT}' + to_seconds(i) as Timestamp, 1 as EventCode,
        hash(i) % 1000000 as EventParam from range(20000) as rows(i)"""
    log = site.logs / f"log.{form}"
    duckdb.execute(f"copy ({rows}) to '{log}'")
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))"
    failed = site.spat("ingest", log, before=no_room)
    assert failed.returncode == 1
    assert "too large" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert "damaged" not in failed.stderr
    assert site.rows() == CLEAN_ROWS
    assert counts(site.land(log).files[0]) == (20_000, 0, 0)


def test_the_commands_report_each_file_and_load(site):
    site.write("bad.csv", "nothing,of,use\n")
    site.write("good.csv", CLEAN)
    elsewhere = {**os.environ, "TZ": "Asia/Tokyo"}
    ingested = site.spat("ingest", site.logs, "--format", "json", env=elsewhere)
    bad, good = json.loads(ingested.stdout)
    assert ingested.returncode == 1
    assert ingested.stderr.endswith(bad["error"] + "\n")
    assert (good["load_id"], good["n_landed"], good["error"]) == (1, 3, None)
    assert site.rows() == CLEAN_ROWS
    (load,) = json.loads(site.spat("undo", "--list", "--format", "json").stdout)
    assert (load["load_id"], load["first_minute_at"]) == (1, "2024-03-15T06:00:00")
    assert json.loads(site.spat("undo", "--format", "json").stdout)["load_id"] == 1
    assert site.rows() == []


def test_ingest_prints_its_load_and_does_without_pandas(site):
    done = site.spat(
        "ingest", site.write("log.csv", CLEAN), before="import sys; sys.modules['pandas'] = None"
    )
    assert done.returncode == 0
    assert done.stdout.endswith("Load 1 landed, with intersection 007.\n")


def test_a_wrong_memory_limit_is_named(site, monkeypatch):
    monkeypatch.setenv("SPAT_MEMORY_LIMIT", "plenty")
    with pytest.raises(SpatError, match="SPAT_MEMORY_LIMIT"):
        site.land(CLEAN)


@pytest.mark.parametrize("order", ["Timestamp", "SignalID", "hash(n)"])
def test_a_fleets_rows_are_grouped_by_intersection_in_whatever_order_they_come(site, order):
    n_ids, n_each = 100, 50_000
    rows = f"""select SignalID, Timestamp, 2 as phase, 'green' as state from (
        select n, 100 + n % {n_ids} as SignalID,
            timestamp '{AT}' + to_seconds(n // {n_ids}) as Timestamp
        from range({n_ids * n_each}) as numbers (n) order by {order})"""
    site.land(site.parquet("fleet.parquet", rows))
    assert site.select("count(*), count(distinct (intersection_id, logged_at))", "samples") == [
        (n_ids * n_each, n_ids * n_each)
    ]
    [raw] = site.warehouse.raw.glob("*/samples-*")
    [(n_groups, n_with_one_id)] = duckdb.execute(
        """select count(*), count_if('150' between stats_min_value and stats_max_value)
        from parquet_metadata(?) where path_in_schema = 'intersection_id'""",
        [str(raw)],
    ).fetchall()
    assert n_groups > 30
    assert n_with_one_id <= 4


def test_the_list_leaves_out_the_files_that_a_load_skipped(site):
    first = site.write("a.csv", CLEAN)
    site.land(first)
    second = site.write("b.csv", seconds(0))
    land_logs([first, second], site.warehouse)
    load = list_loads(site.warehouse)[1]
    assert (load.n_files, load.first_file, load.n_duplicate) == (1, str(second), 0)
