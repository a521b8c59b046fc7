"""Whether a raw file lets a build read some intersections and days, and skip the rest."""

from bisect import bisect_left, bisect_right
from pathlib import Path

from spat.ingest.sql import path_list
from spat.warehouse import Database

# A build reads events for 100 intersections at a time, and samples for 10. Reading a file up to
# three times over costs it less than sorting would.
_MOST_WASTE = {"events": 250, "samples": 25, "rings": 25}


def is_scattered(db: Database, path: Path, kind: str, ids: list[str], n_units: int) -> bool:
    """Whether the row groups span far more intersection-days than they would if sorted.

    So it is with a fleet's export in order of time, which a build would read whole for every batch
    of intersections. `ids` are the file's, sorted, and `n_units` counts its intersection-days.
    """
    if n_units <= _MOST_WASTE[kind]:
        return False
    groups = db.execute(f"""
        select ids.stats_min_value, ids.stats_max_value,
            times.stats_max_value::date - times.stats_min_value::date + 1
        from parquet_metadata({path_list([path])}) as ids
        join parquet_metadata({path_list([path])}) as times using (row_group_id)
        where ids.path_in_schema = 'intersection_id' and times.path_in_schema = 'logged_at'
    """).fetchall()
    n_spanned = sum(
        min((bisect_right(ids, last) - bisect_left(ids, first)) * n_days, n_units)
        for first, last, n_days in groups
    )
    return bool(n_spanned > _MOST_WASTE[kind] * (len(groups) + n_units))
