"""The same logs give the same public tables on a real local Spark as on DuckDB."""

from collections import Counter
from datetime import datetime
from pprint import pformat

import pytest

from harness import Built
from made_up.fleet import make_fleet
from made_up.signals import public_tables, write
from spat.simulate import SITE_1, Scenario, write_log

pytestmark = pytest.mark.spark

SETTINGS = {
    "timezones": "intersection_id,timezone\n1_by_day,America/New_York\n",
    "holidays": "holiday_date\n2024-01-02\n",
}


def rounded(rows):
    """Engines add floats in different orders."""
    return Counter(
        tuple(round(value, 6) if isinstance(value, float) else value for value in row)
        for row in rows.elements()
    )


def exported(built, folder):
    built.spat("export", "--out", folder)
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.csv")}


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """Two warehouses fed alike, and the tables of each after a full and an incremental build.

    Eleven signals log events, colour samples or ring samples. The second night brings late rows
    for days already built, and new days.
    """
    logs = tmp_path_factory.mktemp("logs")
    *early, late = make_fleet(0)[1]
    for night, rounds in enumerate([early, [late]]):
        (logs / str(night)).mkdir()
        for number, arrivals in enumerate(rounds):
            for kind, rows in arrivals.items():
                write(logs / str(night) / f"{number}-{kind}.csv", rows, kind)
    for day in (1, 2, 3):
        run = Scenario(start=datetime(2024, 1, day, 9), hours=2, seed=day, is_detection_logged=True)
        write_log(logs / str(day // 3) / f"simulated-{day}.parquet", SITE_1, run)

    engines, tables = {}, {}
    for target in ("duckdb", "spark"):
        built = engines[target] = Built(tmp_path_factory.mktemp(target))
        (built.warehouse / "settings").mkdir(parents=True)
        for name, text in SETTINGS.items():
            (built.warehouse / "settings" / f"{name}.csv").write_text(text)
        for night in (0, 1):
            built.spat("ingest", logs / str(night))
            print(built.spat("build", "--target", target).stderr)
            found = public_tables(built)
            tables[target, night] = {name: rounded(rows) for name, rows in found.items()}
    return engines, tables


@pytest.mark.parametrize("night", [0, 1], ids=["full", "incremental"])
def test_every_public_table_equals_duckdbs(nights, night):
    found, expected = (nights[1][target, night] for target in ("spark", "duckdb"))
    assert found.keys() == expected.keys()
    assert [name for name, rows in expected.items() if not rows] == []
    differences = {
        name: sorted((found[name] - rows) + (rows - found[name]), key=str)[:6]
        for name, rows in expected.items()
        if found[name] != rows
    }
    assert not differences, pformat(differences, width=150)


def test_the_second_build_kept_the_files_of_days_that_did_not_change(nights):
    home = nights[0]["spark"].warehouse
    landed = max(path.stat().st_mtime for path in (home / "raw").rglob("*.parquet"))
    files = (home / "spark" / "tables" / "spat.db" / "fct_intervals").rglob("*.parquet")
    assert {path.stat().st_mtime < landed for path in files} == {True, False}


def test_lookup_sql_and_export_work_on_sparks_tables(nights, tmp_path):
    duck, spark = nights[0].values()
    lookup = ["lookup", "--intersection", SITE_1.intersection_id, "--phase", 4, "--elapsed", 5]
    lookup += ["--at", "2024-01-03 09:30"]
    assert spark.json(*lookup)["is_known"]
    assert spark.json(*lookup) == pytest.approx(duck.json(*lookup))
    assert spark.json("sql", "select count(*) as n from dim_intersections") == [{"n": 11}]
    assert exported(spark, tmp_path / "spark") == exported(duck, tmp_path / "duckdb")
