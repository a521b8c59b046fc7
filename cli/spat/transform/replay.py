"""Replays a new log against the learned tables, in a scratch warehouse."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from spat.ingest import IngestOptions
from spat.ingest.landing.aside import land_aside
from spat.spat_reader import csv_text
from spat.transform.building import dbt_environment
from spat.transform.dbt_runner import Progress, Steps, lean_project, run_dbt
from spat.warehouse import Warehouse, scratch_connection, sql_text
from spat.warehouse.result_file import check_out, copy_whole, is_csv

_LEARNED = (
    "dim_intersections",
    "dim_lights",
    "fct_confidences",
    "fct_context_cells",
    "fct_context_trusts",
    "fct_patterns",
    "fct_phases",
    "fct_schedule",
    "fct_timing_plans",
    "fct_tunings",
)
_BUILT = (
    *("+int_modes", "+int_calls", "intermediate.situations", "intermediate.running_plans"),
    *("int_sample_times", "int_signal_features", "int_samples", "int_sample_keys", "replay"),
)


def write_replay(
    logs: Sequence[Path],
    out: Path,
    warehouse: Warehouse,
    options: IngestOptions | None = None,
    progress: Progress = lambda line: None,
    steps: Steps = lambda name, number, n_all: None,
) -> int:
    """Write every second's answers to `out`, whole or not at all, and return how many rows."""
    check_out(out, logs)
    with tempfile.TemporaryDirectory(prefix="spat-") as folder:
        scratch, ids = land_aside(logs, warehouse, Path(folder), options, progress)
        scratch.work.mkdir(exist_ok=True)
        database = scratch.work / scratch.database.name
        _copy_learned(warehouse, database, ids)
        run_dbt(
            [
                # The contexts must stay those that the cells were learned with.
                *("build", "--select", *_BUILT, "--exclude", "contexts"),
                *("--exclude-resource-type", "test", "unit_test"),
            ],
            variables={"is_replay": True},
            environment=dbt_environment(scratch, scratch.work),
            work=scratch.work,
            progress=progress,
            steps=steps,
            project=lean_project(scratch.work),
        )
        return _write(database, out, scratch.work, ids)


def _copy_learned(warehouse: Warehouse, database: Path, ids: list[str]) -> None:
    with warehouse.connect() as db:
        db.execute(f"attach {sql_text(database)} as scratch")
        wanted = f"where intersection_id in ({', '.join(map(sql_text, ids))})"
        for table in ("contexts", "dim_holidays", *_LEARNED):
            where = wanted if table in _LEARNED else ""
            db.execute(f"create table scratch.{table} as from {table} {where}")


def _write(database: Path, out: Path, work: Path, ids: list[str]) -> int:
    written = csv_text if is_csv(out) else str
    cells = (f"when {sql_text(i)} then {sql_text(written(i))}" for i in ids)
    id_cell = f"case intersection_id {' '.join(cells)} else intersection_id end"
    with scratch_connection(work / "spill") as db:
        db.execute(f"attach {sql_text(database)} as scratch (read_only)")
        query = f"""
            select * exclude (now_ds) replace ({id_cell} as intersection_id)
            from scratch.replay_answers as answers
            order by answers.intersection_id, now_ds, phase"""
        return copy_whole(db, query, out)
