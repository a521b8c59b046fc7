"""`spat sql` and `spat.query` read, and only read."""

import pytest

import spat
from made_up.random_site import LENGTHS, N_CYCLES
from spat.warehouse.connections import memory_share


def contents(folder):
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "statement",
    [
        "delete from fct_cycles",
        "update fct_cycles set is_regular = false",
        "insert into fct_cycles select * from fct_cycles",
        "drop table fct_cycles",
        "create table mine as select 1",
        "select 1 as one into mine",
        "select 1; drop table fct_cycles",
        "with gone as (delete from fct_cycles returning *) select * from gone",
        "explain analyze delete from fct_cycles",
        "select * from query('delete from fct_cycles')",
        "copy fct_cycles to '{folder}/out.csv'",
        "export database '{folder}/out'",
        "attach '{folder}/other.duckdb'",
        "set enable_external_access = true",
        "checkpoint",
        "select * from read_text('{folder}/format_version')",
    ],
)
def test_a_query_cannot_write_or_read_files(site, statement):
    before = contents(site.warehouse)
    with pytest.raises(spat.SpatError):
        spat.query(statement.format(folder=site.warehouse), warehouse=site.warehouse)
    assert contents(site.warehouse) == before


def test_parameters_stay_text(site):
    query = "select count(*) as n from fct_cycles where is_regular and intersection_id = ?"
    for intersection, n in [("007", N_CYCLES * len(LENGTHS)), ("7", 0), ("' or '' = '", 0)]:
        assert spat.query(query, [intersection], warehouse=site.warehouse)["n"].tolist() == [n]


def test_another_dialect_is_translated_and_times_are_iso(site):
    query = "select top 1 intersection_id, cycle_started_at from fct_cycles order by 2"
    assert site.json("sql", query, "--dialect", "tsql") == [
        {"intersection_id": "007", "cycle_started_at": "2024-03-05T06:00:00"}
    ]


def test_an_unknown_table_is_told_the_tables_there_are(site):
    with pytest.raises(spat.SpatError, match=r"The tables are: .*fct_coverage, fct_cycles"):
        spat.query("select * from cycles", warehouse=site.warehouse)


def test_every_public_table_and_column_is_described_in_the_database(site):
    described = site.rows("""
        select table_name, column_name, coalesce(trim(comment), '') != '' from (
            select table_name, null as column_name, comment from duckdb_tables()
            union all select table_name, column_name, comment from duckdb_columns()
        ) where table_name similar to '(fct|dim)_.*'""")
    assert ("fct_splits", "split_s", True) in described
    assert [row for row in described if not row[2]] == []


@pytest.mark.parametrize(("limit", "share"), [("", 1), ("4GB", 1), ("750MB", 0.5), ("0.3 gb", 0.2)])
def test_a_low_memory_limit_is_a_share_of_the_usual_one(monkeypatch, limit, share):
    monkeypatch.setenv("SPAT_MEMORY_LIMIT", limit)
    assert memory_share() == pytest.approx(share)
