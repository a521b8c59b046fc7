"""Warehouses that tests share, and the order in which tests run."""

import os
import subprocess
from dataclasses import replace
from datetime import datetime
from functools import partial
from types import SimpleNamespace

import pytest

import conformance
import field_logs
from harness import SMALL_SAMPLE, Built, build_once, full_sample, run_spat
from made_up import dirty_logs, random_site
from spat.simulate import SITE_1, SITE_2, Retiming, Scenario, write_log
from spat.transform import dbt_runner

# Each worker takes a whole file at a time. The slow ones go first, so that no worker is left alone
# with one at the end, and neighbours use different warehouses, so that neither waits for a build.
FIRST_FILES = [
    *("test_field_logs", "test_dirty_logs", "test_night", "test_contexts", "test_estimates"),
    *("test_conformance", "test_stored_warehouse", "test_readme", "test_messages", "test_keeping"),
    *("test_dbt_project", "test_demo", "test_interruptions", "test_status", "test_predictor"),
    *("test_sockets", "test_report", "test_recording", "test_dbt_docs", "test_bundles"),
]


def pytest_configure():
    os.environ["SPAT_TUNING"] = SMALL_SAMPLE


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks the tests that use a shared warehouse as `dbt`, before `-m` selects by marks."""
    for item in items:
        if "shared_build" in item.fixturenames:
            item.add_marker("dbt")
    places = {name: place for place, name in enumerate(FIRST_FILES)}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


@pytest.fixture(autouse=True)
def only_marked_tests_start_dbt(request, monkeypatch):
    """Keeps `make test-quick` quick. It does not see what a child process starts."""

    def refuse(*arguments, **how):
        pytest.fail("This test starts dbt. Mark it with `pytest.mark.dbt`.")

    if not request.node.get_closest_marker("dbt"):
        without_dbt = SimpleNamespace(**vars(subprocess) | {"Popen": refuse})
        monkeypatch.setattr(dbt_runner, "subprocess", without_dbt)


@pytest.fixture(scope="session", autouse=True)
def shared_folder(tmp_path_factory):
    """A folder that all workers of this run share."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent
    Built.shared_parse = folder / "partial_parse.msgpack"
    return folder


@pytest.fixture(scope="session")
def spat():
    """`spat("status", warehouse=folder)` runs the command. Pass `check=False` if it may fail."""
    return run_spat


@pytest.fixture(scope="session")
def shared_build(shared_folder):
    """`shared_build(name, make)` gives the `Built` that `make` filled, once for all workers."""
    return partial(build_once, shared_folder)


@pytest.fixture(scope="session")
def simulated(shared_build):
    """Both simulated sites, learned from Monday 1 to Wednesday 3 January 2024.

    Site 1 logs detection and plans, site 2 phase events alone. `logs` holds `train-1.parquet` and
    `train-2.parquet`, and, held out, `test-1.csv` and `test-2.csv`: Thursday from 09:15 to 10:45,
    across site 1's plan change at 10:00.
    """

    def make(built):
        for number, site in enumerate([SITE_1, SITE_2], start=1):
            logged = {"is_plan_logged": site is SITE_1, "is_detection_logged": site is SITE_1}
            later = Scenario(start=datetime(2024, 1, 4, 9, 15), hours=1.5, seed=1, **logged)
            write_log(built.logs / f"train-{number}.parquet", site, Scenario(days=3, **logged))
            write_log(built.logs / f"test-{number}.csv", site, later)
        built.spat("ingest", *sorted(built.logs.glob("train-*")))
        built.spat("build")

    return shared_build("simulated", full_sample()(make))


@pytest.fixture(scope="session")
def field(shared_build):
    """One warehouse of all the real logs. See `field_logs.make`."""
    field_logs.skip_if_absent()
    return shared_build("field", full_sample()(field_logs.make))


@pytest.fixture(scope="session")
def oregon(field):
    """The `field` warehouse, with Oregon's `logs/train.parquet` and held-out `test.parquet`."""
    return Built(field.home / "oregon")


@pytest.fixture(scope="session")
def tampa(field):
    """The `field` warehouse, with Tampa's `logs/train.parquet` and held-out `test.parquet`."""
    return Built(field.home / "tampa")


@pytest.fixture(scope="session")
def cases(shared_build):
    """The folder of conformance cases, as today's SQL answers them."""

    def make(built):
        conformance.write_cases(built, built.home / "cases")

    return shared_build("conformance", make).home / "cases"


@pytest.fixture(scope="session")
def markup_id():
    return """</script><img src=x onerror=alert(1)><b>'&amp;"$x %{y}"""


@pytest.fixture(scope="session")
def troubled(shared_build, markup_id):
    """Simulated signals from Wednesday 3 to Friday 12 January 2024. The last two days are held out.

    `learned-N` was retimed N days before those, and `retimed` on the Friday. `shifted` had only its
    offsets moved then, by 25 s. `stale` stopped on the Sunday, and the one with markup in its id
    logged only two hours, running free.
    """

    def make(built):
        whole = Scenario(start=datetime(2024, 1, 3), days=10)
        later = {n: replace(p, offset_s=p.offset_s + 25) for n, p in SITE_2.plans.items()}
        scenarios = {
            "good": whole,
            "stale": replace(whole, days=5),
            "retimed": replace(whole, retiming=Retiming.longer(SITE_2, 9)),
            "shifted": replace(whole, retiming=Retiming(9, later)),
            "learned-1": replace(whole, retiming=Retiming.longer(SITE_2, 7)),
            "learned-3": replace(whole, retiming=Retiming.longer(SITE_2, 5)),
            markup_id: Scenario(start=datetime(2024, 1, 12, 8), hours=2, free_hours=range(24)),
        }
        for number, (name, scenario) in enumerate(scenarios.items()):
            site = replace(SITE_2, intersection_id=name)
            write_log(built.logs / f"{number}.parquet", site, scenario)
        built.spat("ingest", built.logs)
        built.spat("build")

    return shared_build("troubled", make)


@pytest.fixture(scope="session")
def exported(shared_build):
    """`exported(built)` is the folder of that warehouse's bundle. Do not change it."""

    def bundle(built):
        def make(export):
            built.spat("export", "--out", export.home / "bundle")

        return shared_build(f"bundle-{built.warehouse.resolve().parent.name}", make).home / "bundle"

    return bundle


@pytest.fixture(scope="session")
def site(shared_build):
    return shared_build("random-site", random_site.make)


@pytest.fixture(scope="session")
def dirty(shared_build):
    return shared_build("dirty-logs", dirty_logs.make)
