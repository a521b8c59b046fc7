"""Writes the forecasts for a whole log to a Parquet or CSV file."""

import gzip
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from spat.answers.forecasts import TIMES, Forecaster
from spat.answers.paper import Answer
from spat.answers.sources import Source
from spat.errors import SpatError
from spat.spat_reader import csv_text
from spat.warehouse import memory_limit, scratch_connection, sql_text
from spat.warehouse.result_file import copy_whole, is_csv

_COLUMNS = {
    "intersection_id": "varchar",
    "phase": "integer",
    "light": "varchar",
    "observed_at": "timestamp",
    "state": "varchar",
    "likely_residual_s": "double",
    **{f"{name}_s": "double" for name in TIMES},
    "green_probability": "double[]",
    "is_known": "boolean",
    "unknown_reason": "varchar",
    "mode": "varchar",
    "fits_no_plan": "boolean",
    "is_fit_to_broadcast": "boolean",
    "caution": "varchar",
}
# A row holds 120 chances, so Parquet's usual row group would take over 100 MB of memory.
_ROWS_IN_A_GROUP = 10_240


def write_forecasts(
    source: Source, every_ds: int, out: Path, steps: Callable[[str, int, int], None]
) -> tuple[int, list[str]]:
    """Write `out`, whole or not at all. Returns its number of rows, and each intersection's error.

    An intersection with an error has no rows, and does not stop the others.
    """
    with TemporaryDirectory(prefix="spat-") as folder:
        parts, errors = [], []
        for number, name in enumerate(source.ids):
            steps(name, number, len(source.ids))
            part = Path(folder, f"{number}.json.gz")
            try:
                forecaster = Forecaster(source.db, name)
                ticks = forecaster.signal.ticks(every_ds, source.rows(name))
                rows = (row for now_ds in ticks for row in forecaster.by_light(now_ds))
                _spool(rows, part, csv_text(name) if is_csv(out) else name)
                parts.append(part)
            except SpatError as error:
                errors.append(str(error))
        if not parts:
            raise SpatError("\n".join(errors))
        query = f"""from read_json([{", ".join(map(sql_text, parts))}], columns = {_COLUMNS},
            format = 'newline_delimited', hive_partitioning = false)"""
        with scratch_connection(source.spill) as db:
            # With more threads, rows would wait in memory for their turn to be written.
            db.execute(f"set threads = 1; set memory_limit = {sql_text(memory_limit())}")
            return copy_whole(db, query, out, _ROWS_IN_A_GROUP), errors


def _spool(rows: Iterable[Answer], path: Path, written_id: str) -> None:
    with gzip.open(path, "wt", compresslevel=1, encoding="utf-8") as lines:
        for row in rows:
            lines.write(json.dumps(row | {"intersection_id": written_id}, default=str) + "\n")
