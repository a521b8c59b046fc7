"""However logs arrive, and wherever spat runs, the tables are those of one whole build."""

import os
import shutil
import stat
from pprint import pformat

import pytest

from harness import ROOT, Built
from made_up.dirty_logs import EVENTS, many_lights
from made_up.fleet import FIRST_MIDNIGHT, make_fleet
from made_up.signals import DAY, cycle, events, lines, moment, public_tables, serve, write
from spat.ingest import IngestOptions, land_logs, undo_load
from spat.warehouse import Warehouse

pytestmark = pytest.mark.dbt

# Set SPAT_TEST_SEED to try other logs and splits.
SEED = int(os.environ.get("SPAT_TEST_SEED", "0"))
AWKWARD = "it's a [ware] house, é" + ' "1"' * (os.name == "posix")
# A signal that is learned at first, and passes the limit on lights with the last night's load.
LEARNED_FIRST = lines("crowded", EVENTS)
TOO_MANY = lines("crowded", many_lights(1, 95), moment(3 * DAY))


def land(built, name, logs):
    paths = [write(built.logs / f"{name}-{kind}.csv", rows, kind) for kind, rows in logs.items()]
    assert land_logs(paths, Warehouse(built.warehouse), IngestOptions()).errors == []


def listing(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """One build, from a read-only install, with an empty home, a far zone and an awkward path."""
    outside = tmp_path_factory.mktemp("outside")
    package = outside / "site packages" / "spat"
    shutil.copytree(ROOT / "cli" / "spat", package)
    for part in ("macros", "models", "seeds", "tests/data"):
        shutil.copytree(ROOT / part, package / "dbt" / part)
    for part in ("dbt_project.yml", "profiles.yml"):
        shutil.copy(ROOT / part, package / "dbt")
    for name in ("home", "current"):
        (outside / name).mkdir()
    before = listing(outside)
    for path in before:
        path.chmod(path.stat().st_mode & ~0o222)
    environment = {
        "PYTHONPATH": package.parent,
        "PYTHONDONTWRITEBYTECODE": 1,
        "HOME": outside / "home",
        "TZ": "Pacific/Kiritimati",
    }
    built = Built(tmp_path_factory.mktemp("whole") / AWKWARD)
    built.logs.mkdir(parents=True)
    for kind, rows in make_fleet(SEED)[0].items():
        write(built.logs / f"{kind}.csv", rows, kind)
    write(built.logs / "crowded.csv", LEARNED_FIRST + TOO_MANY)
    try:
        built.spat("ingest", built.logs, env=environment, cwd=outside / "current")
        built.spat("build", env=environment, cwd=outside / "current")
    finally:
        for path in before:
            path.chmod(path.stat().st_mode | stat.S_IWUSR)
    return built, before, listing(outside)


def test_nothing_is_written_outside_the_warehouse(whole):
    built, before, after = whole
    assert after == before
    assert built.json("sql", "select count(*) as n from dim_intersections") == [{"n": 11}]


def test_any_split_in_any_order_gives_the_tables_of_one_build(whole, tmp_path):
    built = Built(tmp_path)
    built.logs.mkdir()
    rounds = make_fleet(SEED)[1]
    rounds[0]["events"] += LEARNED_FIRST
    rounds[3]["events"] += TOO_MANY
    land(built, 0, rounds[0])
    built.spat("build")

    # A wrong load: rows within a day, a day of its own, and a signal that does not exist.
    services = [
        s for day in (0, 9) for s in serve([cycle(900, 300)] * 9, FIRST_MIDNIGHT + day * DAY)
    ]
    wrong = [line for name in ("0_by_day", "ghost") for line in lines(name, events(services))]
    # It also has another signal left out, until it is undone.
    wrong += lines("1_by_day", many_lights(1, 101), moment(9 * DAY))
    land(built, "wrong", {"events": wrong})
    land(built, 1, rounds[1])
    built.spat("build", "--window-days", 2, "--keep-days", 2)
    assert ("ghost",) in built.rows("select intersection_id from fct_residuals")

    # This selection reaches the last model, but leaves out the plans. The dropped days come back.
    undo_load(Warehouse(built.warehouse), 2)
    land(built, 2, rounds[2])
    built.spat("build", "--select", "+fct_intervals+")
    land(built, 3, rounds[3])
    built.spat("build")

    # Files, and the rows that several of them repeat, are the one thing that must differ.
    found, expected = (
        public_tables(b, apart_from=("fct_loads", "n_rows")) for b in (built, whole[0])
    )
    assert {name for name, rows in expected.items() if not rows} <= {"dim_holidays"}
    differences = {
        name: sorted((found[name] - rows) + (rows - found[name]), key=str)[:6]
        for name, rows in expected.items()
        if found[name] != rows
    }
    assert not differences, pformat(differences, width=150)
