"""The same logs give the same public tables on a Spark cluster as on DuckDB."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import datetime
from pprint import pformat

import pytest

from harness import Built
from made_up.fleet import make_fleet
from made_up.signals import events, lines, public_tables, random_cycles, serve, write
from spark_cluster import cluster
from spat.simulate import SITE_1, Scenario, write_log

pytestmark = [pytest.mark.spark, pytest.mark.dbt]

SETTINGS = {
    "timezones": "intersection_id,timezone\n1_by_day,America/New_York\n",
    "holidays": "holiday_date\n2024-01-02\n",
}
OPTIONS = [[], ["--window-days", 3, "--keep-days", 3]]


def rounded(rows):
    """Engines add floats in different orders."""
    return Counter(
        tuple(round(value, 6) if isinstance(value, float) else value for value in row)
        for row in rows.elements()
    )


def exported(built, folder):
    built.spat("export", "--out", folder)
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.csv")}


def write_nights(logs):
    """Twelve signals log events, colour samples or ring samples, one of them all kinds of light.

    The second night brings late rows for days already built, and new days.
    """
    *early, late = make_fleet(0)[1]
    for night, rounds in enumerate([early, [late]]):
        (logs / str(night)).mkdir()
        for number, arrivals in enumerate(rounds):
            for kind, rows in arrivals.items():
                write(logs / str(night) / f"{number}-{kind}.csv", rows, kind)
    for day in (1, 2, 3):
        logged = {"is_detection_logged": True, "are_all_lights_logged": True}
        run = Scenario(start=datetime(2024, 1, day, 9), hours=1, seed=day, **logged)
        write_log(logs / str(day // 3) / f"simulated-{day}.parquet", SITE_1, run)
    usual = events(serve(random_cycles(random.Random(0), 20)))
    high = [(at, code, phase + 16) for at, code, phase in usual]
    modes = [(3000, 105, 1), (3400, 111, 1), (9000, 178, 1), (9500, 178, 0)]
    write(logs / "0" / "high.csv", lines("high", sorted(high + modes)))


def build_losing(worker, built, environment):
    """Build, and stop the worker once it is well into its share."""
    with ThreadPoolExecutor(1) as pool:
        enough = worker.n_tasks() + 200
        build = pool.submit(built.spat, "build", "--target", "spark", *OPTIONS[1], env=environment)
        while worker.n_tasks() < enough and not build.done():
            wait([build], timeout=1)
        worker.stop()
        assert not build.done(), build.result().stderr
        build.result()


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """Two warehouses fed alike, their tables after each night, and the workers' counts of tasks.

    The second build is incremental and drops old days. On Spark it loses a worker.
    """
    logs = tmp_path_factory.mktemp("logs")
    write_nights(logs)
    engines = {target: Built(tmp_path_factory.mktemp(target)) for target in ("duckdb", "spark")}
    for built in engines.values():
        (built.warehouse / "settings").mkdir(parents=True)
        for name, text in SETTINGS.items():
            (built.warehouse / "settings" / f"{name}.csv").write_text(text)
    tables, n_tasks = {}, []

    def keep_tables(target, night):
        found = public_tables(engines[target])
        tables[target, night] = {name: rounded(rows) for name, rows in found.items()}

    def on_duckdb():
        for night, options in enumerate(OPTIONS):
            # In processes of their own, as this thread must leave the other's output alone.
            engines["duckdb"].spat("ingest", logs / str(night), env={})
            engines["duckdb"].spat("build", *options, env={})
            keep_tables("duckdb", night)

    spark, home = engines["spark"], tmp_path_factory.mktemp("cluster")
    with ThreadPoolExecutor(1) as pool, cluster(home) as (environment, workers):
        meanwhile = pool.submit(on_duckdb)
        for night in (0, 1):
            spark.spat("ingest", logs / str(night))
            if night:
                build_losing(workers[0], spark, environment)
            else:
                spark.spat("build", "--target", "spark", env=environment)
            keep_tables("spark", night)
            n_tasks.append([worker.n_tasks() for worker in workers])
        meanwhile.result()
    print("Tasks that each worker had run after each night:", n_tasks)
    return engines, tables, n_tasks


def test_both_workers_ran_tasks_and_one_finished_for_the_other(nights):
    first, both = nights[2]
    assert min(first) > 0
    stopped, survivor = (after - before for before, after in zip(first, both, strict=True))
    assert 0 < stopped < survivor


def test_the_logs_hold_every_kind_of_light_and_a_mode(nights):
    spark = nights[0]["spark"]
    lights = {light for (light,) in spark.rows("select distinct phase from fct_residuals")}
    assert {light // 1000 for light in lights} >= {0, 1, 2}
    assert {18, 24} <= lights
    assert ("manual_control",) in spark.rows("select reason from fct_exclusions")


@pytest.mark.parametrize("night", [0, 1], ids=["full", "incremental, losing a worker"])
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
    assert spark.json("sql", "select count(*) as n from dim_intersections") == [{"n": 12}]
    assert exported(spark, tmp_path / "spark") == exported(duck, tmp_path / "duckdb")
