"""Warehouses that tests share. Set SPAT_TEST_CACHE to a folder to keep them between runs."""

import os
import shutil
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

import pytest

from harness import build_once, field_data, run_spat
from made_up import dirty_logs, random_site
from spat.simulate import SITE_1, SITE_2, Retiming, Scenario, write_log


def pytest_collection_modifyitems(items):
    """The files that build most go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.parent.name not in ("transform", "python", "demo"))


@pytest.fixture(scope="session")
def spat():
    """`spat("status", warehouse=folder)` runs the command. Pass `check=False` if it may fail."""
    return run_spat


@pytest.fixture(scope="session")
def shared_build(tmp_path_factory):
    """`shared_build(name, make)` gives the `Built` that `make` filled, once for all workers."""
    run = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        run = run.parent
    folder = Path(os.environ.get("SPAT_TEST_CACHE") or run).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    return partial(build_once, folder)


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

    return shared_build("simulated", make)


def _field_site(shared_build, name):
    source = field_data(name)

    def make(built):
        for log in ("train.parquet", "test.parquet"):
            shutil.copyfile(source / log, built.logs / log)
        built.spat("ingest", built.logs / "train.parquet")
        built.spat("build")

    return shared_build(name, make)


@pytest.fixture(scope="session")
def oregon(shared_build):
    """Real logs: built from `logs/train.parquet`, with `logs/test.parquet` held out."""
    return _field_site(shared_build, "oregon")


@pytest.fixture(scope="session")
def tampa(shared_build):
    """Real logs: built from `logs/train.parquet`, with `logs/test.parquet` held out."""
    return _field_site(shared_build, "tampa")


@pytest.fixture(scope="session")
def markup_id():
    return """</script><img src=x onerror=alert(1)><b>'&amp;"$x %{y}"""


@pytest.fixture(scope="session")
def troubled(shared_build, markup_id):
    """Simulated signals from Wednesday 3 to Friday 12 January 2024. The last two days are held out.

    `learned-N` was retimed N days before those, and `retimed` on the Friday. `stale` stopped on the
    Sunday, and the one with markup in its id logged only two hours, running free.
    """

    def make(built):
        whole = Scenario(start=datetime(2024, 1, 3), days=10)
        scenarios = {
            "good": whole,
            "stale": replace(whole, days=5),
            "retimed": replace(whole, retiming=Retiming.longer(SITE_2, 9)),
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

        return shared_build(f"bundle-{built.home.name}", make).home / "bundle"

    return bundle


@pytest.fixture(scope="session")
def site(shared_build):
    return shared_build("random-site", random_site.make)


@pytest.fixture(scope="session")
def dirty(shared_build):
    return shared_build("dirty-logs", dirty_logs.make)
