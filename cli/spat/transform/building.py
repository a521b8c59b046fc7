"""Builds the warehouse on a copy of its database, and swaps the copy in whole."""

import os
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path

from spat.errors import SpatError
from spat.transform import provenance, spark
from spat.transform.compaction import compact
from spat.transform.dbt_runner import Progress, Steps, lean_project, run_dbt
from spat.transform.options import BuildOptions, choose_options, tuning
from spat.transform.provenance import Provenance
from spat.warehouse import Warehouse, memory_limit, scratch_connection, settings, sql_text
from spat.warehouse.connections import memory_share
from spat.warehouse.durable import start_sync, sync
from spat.warehouse.unmatched import settings_warnings

TARGETS = ("duckdb", "spark")
# The settings that models read, and the only ones whose faults stop a build.
_MODEL_SETTINGS = ("timezones", "rings", "holidays")


def build(
    warehouse: Warehouse,
    *,
    as_of: date | None = None,
    window_days: int | None = None,
    keep_days: int | None = None,
    keep_samples: bool = False,
    select: str | None = None,
    full_refresh: bool = False,
    target: str = "duckdb",
    progress: Progress = lambda line: None,
    steps: Steps = lambda name, number, n_all: None,
) -> None:
    """Bring the tables up to date. If that fails, the last good ones stay in service."""
    if target not in TARGETS:
        raise SpatError(f'There is no target "{target}". Choose {" or ".join(TARGETS)}.')
    if target == "spark":
        spark.check_installed()
    options = choose_options(warehouse, as_of, window_days, keep_days, keep_samples)
    arguments = ["build", "--exclude-resource-type", "unit_test"]
    arguments += ["--select", select] if select else []
    # Two models at once would share a low limit, and quantiles cannot spill to disk.
    arguments += ["--threads", "1"] if target == "duckdb" and memory_share() < 1 else []
    with warehouse.writing():
        new, old = provenance.current(warehouse, options), provenance.recorded(warehouse)
        is_afresh = full_refresh or not old or old.models != new.models or target == "spark"
        if new == old and not (is_afresh or select):
            progress("Nothing is new since the last build.")
            _warn_of_settings(warehouse, progress)
            return
        draft = warehouse.work / warehouse.database.name
        kept = old if select or not is_afresh else None
        if select and (full_refresh if target == "spark" else is_afresh):
            arguments.append("--full-refresh")

        def run(added: Mapping[str, object]) -> None:
            run_dbt(
                arguments,
                variables=tuning() | ({"keep_samples": True} if keep_samples else {}),
                environment={**added, **dbt_environment(warehouse, warehouse.work, options)},
                work=warehouse.work,
                progress=progress,
                steps=steps,
                project=lean_project(warehouse.work),
                parse=warehouse.parse,
                prepare=lambda: _copy(warehouse.database, draft) if kept else None,
            )

        progress("Starting dbt")
        try:
            if target == "spark":
                arguments += ["--target", "spark", "--write-json"]
                spark.build(
                    warehouse, draft, run, new.models, is_afresh=full_refresh and not select
                )
            else:
                run({})
                if options.keep_days and not select:
                    compact(draft, may_be_loose=not (old and old.inputs))
        except SpatError as error:
            raise SpatError(
                f"{error}\nThe tables in {warehouse.folder} are as they were. "
                "Mend the cause and run `spat build` again."
            ) from None
        # A copy of Spark's tables lacks int_work, so DuckDB cannot build on it incrementally.
        models = target if target == "spark" else (kept or new).models
        provenance.record(draft, Provenance(models, "" if select else new.inputs))
        _swap_in(draft, warehouse.database)
        if not select:  # A selection may leave the list of intersections out of date.
            _warn_of_settings(warehouse, progress)


def _warn_of_settings(warehouse: Warehouse, progress: Progress) -> None:
    for warning in settings_warnings(warehouse):
        progress(warning)


def dbt_environment(
    warehouse: Warehouse, work: Path, options: BuildOptions | None = None
) -> dict[str, object]:
    """Where dbt finds the raw rows, checked copies of the settings, and the database to fill."""
    checked = work / "settings"
    checked.mkdir(exist_ok=True)
    with scratch_connection() as db:
        for name in _MODEL_SETTINGS:
            if rows := settings.read_settings(warehouse, name):
                db.execute(
                    "copy (select unnest($rows, recursive := true)) "
                    f"to {sql_text(checked / f'{name}.parquet')}",
                    {"rows": rows},
                )
    return {
        "SPAT_WAREHOUSE": warehouse.folder,
        "SPAT_SETTINGS": checked,
        "SPAT_BUILD_OPTIONS": (options or BuildOptions()).to_json(),
        "SPAT_MEMORY_LIMIT": memory_limit(),
        "SPAT_BATCH_SHARE": memory_share(),
        # dbt runs in `work`. Its parse holds for one database path only, so a relative path lets a
        # warehouse that was moved or copied keep its parse.
        "SPAT_DATABASE": warehouse.database.name,
    }


def _copy(database: Path, draft: Path) -> None:
    """On Linux, file systems such as XFS and Btrfs share the blocks, so size costs no time."""
    if sys.platform == "linux":
        with database.open("rb") as old, draft.open("wb") as new, suppress(OSError):
            while os.copy_file_range(old.fileno(), new.fileno(), 2**30):
                pass
    if not draft.exists() or draft.stat().st_size != database.stat().st_size:
        shutil.copyfile(database, draft)
    start_sync(draft)


def _swap_in(draft: Path, database: Path) -> None:
    sync(draft)
    # Left by a plain dbt run that was killed, it must not be replayed onto the new file.
    provenance.write_ahead_log(database).unlink(missing_ok=True)
    draft.replace(database)
