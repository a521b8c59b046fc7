"""Reads a new log the way `spat ingest` would, without touching the warehouse."""

import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from spat.errors import SpatError, listed
from spat.ingest import IngestOptions, land_logs
from spat.warehouse import Warehouse


def land_aside(
    logs: Sequence[Path],
    warehouse: Warehouse,
    folder: Path,
    options: IngestOptions | None,
    warn: Callable[[str], None],
) -> tuple[Warehouse, list[str]]:
    """Land logs in an empty folder, under the warehouse's settings.

    Returns that scratch warehouse, and the logs' intersections that the real one has learned.
    """
    with warehouse.connect() as db:
        rows = db.sql("select distinct intersection_id from fct_phases order by 1").fetchall()
    learned = [name for (name,) in rows]
    scratch = Warehouse(folder)
    scratch.settings.mkdir()
    for path in warehouse.settings.glob("*.csv"):
        shutil.copyfile(path, scratch.settings / path.name)
    return scratch, land_learned(logs, scratch, learned, options, warn)


def land_learned(
    logs: Sequence[Path],
    scratch: Warehouse,
    learned: list[str],
    options: IngestOptions | None,
    warn: Callable[[str], None],
) -> list[str]:
    """Land logs in a scratch warehouse, and return those of their intersections in `learned`."""
    result = land_logs(logs, scratch, options)
    if result.errors:
        raise SpatError("\n".join(result.errors))
    for warning in result.warnings:
        warn(f"warning: {warning}")
    logged = {name for file in result.files for name in file.intersections}
    new = sorted(logged.difference(learned))
    if len(new) == len(logged):
        raise SpatError(
            f"No colours are learned for the log's intersections ({listed(new) or 'none'}). "
            f"They are for: {listed(learned) or 'none'}. Ingest and build earlier logs first."
        )
    if new:
        warn(f"warning: no answers are given for {listed(new)}: nothing is learned for them.")
    return sorted(logged.intersection(learned))
