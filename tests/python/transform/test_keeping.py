"""Dropping old days changes nothing that is learned, and the days can be had back."""

import os
import random
import subprocess
import sys

import duckdb
import pytest

from harness import ROOT
from made_up.random_site import date_of
from made_up.signals import DAY, events, lines, public_tables, random_cycles, serve, write
from spat.ingest import IngestOptions, land_logs, undo_load
from spat.transform.compaction import compact
from spat.warehouse import Warehouse

DAILY = ("fct_intervals", "fct_cycles", "fct_splits", "fct_plans")


def set_options(built, text, encoding="utf-8"):
    (built.warehouse / "settings").mkdir(parents=True, exist_ok=True)
    (built.warehouse / "settings" / "build.csv").write_bytes(text.encode(encoding))


def days_held(built):
    return {day for t in DAILY for (day,) in built.rows(f"select distinct log_date from {t}")}


def test_dropped_days_change_nothing_learned_and_come_back(site, tmp_path):
    built = site.copy(tmp_path)
    store, whole = Warehouse(built.warehouse), public_tables(site)
    raw = {path: path.read_bytes() for path in store.raw.rglob("*.parquet")}

    # A wrong load reaches across a midnight of days that are about to go.
    rows = events(serve(random_cycles(random.Random(0), 30), 3 * DAY + 17 * 36_000 + 20_000))
    land_logs([write(built.logs / "wrong.csv", lines("007", rows))], store, IngestOptions())
    set_options(built, "window_days,keep_days\n3,4\n")
    built.spat("build", "--as-of", date_of(9))
    assert days_held(built) == {date_of(day) for day in (6, 7, 8, 9, 16, 17, 18, 19)}
    assert built.rows("select window_first_date from dim_intersections") == [(date_of(7),)]
    blocks = "select free_blocks, used_blocks from pragma_database_size() where database_name = ?"
    [(n_free, n_used)] = built.rows(blocks, "spat")
    assert 10 * n_free < n_used

    undo_load(store, 2)
    built.spat("build", "--window-days", 14, "--keep-days", 14)
    found = public_tables(built)
    for name in DAILY:
        whole[name] = {row: n for row, n in whole[name].items() if row[1] >= date_of(6)}
    assert [name for name in whole if found[name] != whole[name]] == []
    assert {path: path.read_bytes() for path in store.raw.rglob("*.parquet")} == raw
    described = "select table_name, column_name, comment from duckdb_columns() where comment != ''"
    assert set(built.rows(described)) == set(site.rows(described))


@pytest.mark.parametrize("may_be_loose", [False, True])
def test_a_night_that_drops_one_day_shrinks_only_a_file_left_loose(tmp_path, may_be_loose):
    database = tmp_path / "spat.duckdb"
    with duckdb.connect(database) as db:
        db.execute("""
            create table gone as select hash(i) from range(500000) as rows(i); checkpoint;
            create table int_work as
                select day >= 10 as is_kept, day = 9 as is_dropped from range(40) as days(day);
            checkpoint; drop table gone""")
    before = database.stat().st_size
    compact(database, may_be_loose=may_be_loose)
    assert (2 * database.stat().st_size < before) == may_be_loose


def plain_dbt(built, folder):
    words = ["run", "--select", "+int_work", "--target-path", folder, "--log-path", folder]
    return subprocess.run(
        [sys.executable, "-c", "from dbt.cli.main import cli; cli()", *words],
        cwd=ROOT,
        env=os.environ | {"SPAT_WAREHOUSE": str(built.warehouse)},
        capture_output=True,
        text=True,
        check=False,
    )


def test_plain_dbt_follows_the_settings_and_refuses_misspelt_ones(site, tmp_path):
    built = site.copy(tmp_path)
    set_options(built, "Window_Days;keep_days\r\n;\r\n3;4\r\n", "utf-16")
    assert plain_dbt(built, tmp_path).returncode == 0
    assert built.rows("select window_first_date from dim_intersections") == [(date_of(17),)]
    assert built.rows("select min(log_date) from int_work where is_kept") == [(date_of(16),)]
    set_options(built, "window_days,keep-days\n3,4\n")
    assert "build.csv cannot be read" in plain_dbt(built, tmp_path).stdout


@pytest.mark.parametrize(
    ("settings", "flags", "words"),
    [
        ("", ["--keep-days", 13], "--keep-days is 13, below the window of 14 days"),
        ("window_days\n60\n", ["--keep-days", 30], "below the window of 60 days"),
        ("keep_days\n30\n", ["--window-days", 60], "build.csv: keep_days is 30, below"),
        ("keep_days\nall\n", [], 'build.csv, line 2: keep_days is "all"'),
        ("window_days,keep\n14,30\n", [], "build.csv, line 1: no column keep_days"),
        ("keep_days\n30\n40\n", [], "build.csv, line 3: this contradicts"),
    ],
)
def test_options_that_cannot_hold_are_refused(spat, tmp_path, settings, flags, words):
    (tmp_path / "settings").mkdir()
    (tmp_path / "settings" / "build.csv").write_text(settings)
    failed = spat("build", *flags, warehouse=tmp_path, check=False)
    assert failed.returncode == 1
    assert words in failed.stderr
    assert not Warehouse(tmp_path).database.exists()
