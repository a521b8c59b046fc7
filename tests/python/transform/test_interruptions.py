"""A build that is killed, runs out of room or has company leaves good tables in service."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

import spat.warehouse.folder
from made_up.random_site import date_of
from made_up.signals import DAY, events, lines, public_tables, random_cycles, serve, write
from spat.ingest import IngestOptions, land_logs
from spat.warehouse import Warehouse

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")

# The last day as the first tables of a build know it, and as the last ones do.
LAST_DAYS = """select (select max(window_last_date) from dim_intersections),
    (select max(log_date) from fct_intervals), (select max(log_date) from fct_backtests)"""
OLD, NEW = ([(date_of(day),) * 3] for day in (19, 20))


@pytest.fixture
def due(site, tmp_path):
    """The random site, with one more day landed and not yet built."""
    built = site.copy(tmp_path)
    rows = [
        (20 * DAY - 200, 132, 70),
        *events(serve(random_cycles(random.Random(0), 9, 700), 20 * DAY)),
    ]
    log = write(built.logs / "late.csv", lines("007", rows))
    land_logs([log], Warehouse(built.warehouse), IngestOptions())
    return built


@contextmanager
def building(built):
    """A running `spat build`. It and its children end with the block."""
    with subprocess.Popen(
        [sys.executable, "-m", "spat", "build", "--warehouse", built.warehouse],
        stderr=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def add_holiday(built):
    (built.warehouse / "settings").mkdir(exist_ok=True)
    (built.warehouse / "settings" / "holidays.csv").write_text("holiday_date\n2024-12-25\n")


def wait_for(process, word):
    assert any(word in line for line in process.stderr)


def wait_until_built(built, process, model):
    """dbt keeps each statement that it runs."""
    while not any(Warehouse(built.warehouse).work.glob(f"target/run/spat/models/*/*/{model}.sql")):
        assert process.poll() is None
        time.sleep(0.05)


def run_out_of_room(due):
    """The last tables stay as they are, and nothing is left behind."""
    import resource

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))

    before = Warehouse(due.warehouse).database.read_bytes()
    # The first fails as it copies the database, the second as it fills a new one.
    for options in ([], ["--full-refresh"]):
        failed = due.spat("build", *options, check=False, preexec_fn=no_room)
        assert failed.returncode == 1
        assert "too large" in failed.stderr
        assert "Traceback" not in failed.stderr
        assert Warehouse(due.warehouse).database.read_bytes() == before
        assert not Warehouse(due.warehouse).work.exists()


def kill_midway(due):
    before = public_tables(due)
    with building(due) as process:
        wait_until_built(due, process, "fct_cycles")
    assert public_tables(due) == before


def build_with_company(due):
    """Readers see only whole builds, and a second writer is told to wait."""
    store = Warehouse(due.warehouse)
    with store.connect() as held, building(due) as process:
        wait_until_built(due, process, "fct_intervals")
        with pytest.raises(spat.SpatError, match="another spat is still writing"):
            land_logs([due.logs / "late.csv"], store, IngestOptions())
        seen = []
        while process.poll() is None:
            seen.append(due.rows(LAST_DAYS))
            time.sleep(0.2)
        assert process.returncode == 0, process.stderr.read()
        assert seen == [OLD] * seen.count(OLD) + [NEW] * seen.count(NEW)
        assert seen[0] == OLD
        assert held.sql(LAST_DAYS).fetchall() == OLD


def test_the_last_tables_serve_through_a_full_disk_two_kills_and_the_next_build(due, monkeypatch):
    """These are one test, so that one whole build shows the recovery from all of them."""
    monkeypatch.setattr(spat.warehouse.folder, "WRITER_WAIT_S", 0.1)
    add_holiday(due)
    run_out_of_room(due)
    kill_midway(due)
    # A kill that misses dbt must not leave it to write into the next build.
    with building(due) as process:
        process.stderr.readline()
        time.sleep(1)
        process.kill()
        process.wait()
        assert due.rows(LAST_DAYS) == OLD
        build_with_company(due)
    assert due.rows(LAST_DAYS) == NEW
    assert due.rows("select count(*) from dim_holidays") == [(1,)]
    assert not Warehouse(due.warehouse).work.exists()


def test_a_second_writer_goes_ahead_when_the_first_is_done(due):
    command = [sys.executable, "-m", "spat", "undo", "--warehouse", due.warehouse]
    with Warehouse(due.warehouse).writing():
        second = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8")
        wait_for(second, "Waiting")
        assert second.poll() is None
    assert "Load 2 is taken back" in second.communicate()[1]


def test_builds_with_no_new_data_change_no_table_and_do_not_grow_the_folder(site, tmp_path):
    built = site.copy(tmp_path)
    sizes = set()
    for _ in range(5):
        built.spat("build")
        sizes.add(sum(path.stat().st_size for path in built.warehouse.rglob("*")))
    assert len(sizes) == 1
    assert public_tables(built) == public_tables(site)

    # A changed setting is new, though no log is.
    add_holiday(built)
    with building(built) as process:
        assert process.stderr.readline() == "Starting dbt\n"
