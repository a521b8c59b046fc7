"""Warehouses that tests share. Set SPAT_TEST_CACHE to a folder to keep them between runs."""

import os
import shutil
from datetime import datetime
from functools import partial
from pathlib import Path

import pytest

from harness import build_once, field_data, run_spat
from spat.simulate import SITE_1, SITE_2, Scenario, write_log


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
