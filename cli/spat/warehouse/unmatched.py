"""Finds the lines of the settings that have no effect, because no intersection has their id."""

import re
from collections.abc import Iterator

from spat.errors import SpatError, listed
from spat.warehouse import Warehouse
from spat.warehouse.settings import EVERY_INTERSECTION, FILES, read_settings


def settings_warnings(warehouse: Warehouse) -> Iterator[str]:
    """A warning for each file with such lines, by the intersections of the last build."""
    with warehouse.connect() as db:
        # Unlike dim_intersections, this also has those with no data before --as-of.
        rows = db.sql("select distinct intersection_id from fct_coverage order by 1").fetchall()
    known = {name for (name,) in rows}
    alike = {_loosely(name): name for (name,) in rows}
    for file, (_, columns) in FILES.items():
        if not known or "intersection_id" not in columns:
            continue
        try:
            ids = {row["intersection_id"] for row in read_settings(warehouse, file)}
        except SpatError as error:  # Only a command that needs the file fails on it.
            yield f"warning: {error}"
            continue
        if unknown := sorted(ids - known - {EVERY_INTERSECTION}):
            named = [_with_hint(name, alike.get(_loosely(name))) for name in unknown]
            yield (
                f"warning: {warehouse.settings / file}.csv: no intersection has the id "
                f"{listed(named)}, so such lines have no effect. Correct the id, or ingest that "
                "signal's log and build."
            )


def _loosely(name: str) -> str:
    """An id without what spreadsheets and typing change: leading zeros, case and punctuation."""
    return re.sub(r"(?<!\d)0+(?=\d)|[\W_]", "", name.casefold())


def _with_hint(name: str, near: str | None) -> str:
    return f'"{name}"' + (f' (did you mean "{near}"?)' if near else "")
