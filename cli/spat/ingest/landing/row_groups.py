"""Decides whether a load's rows need sorting before they are written.

A build skips the Parquet row groups of other intersections and days. That works only if each row
group holds few of them.
"""

from spat.warehouse import Database

_GROUP_ROWS = 122_880
# A row group may span this many times more intersection-days than a sorted one would. Sorting is
# the slowest step of a load, so events, the largest kind, are sorted only if their order is very
# bad.
_MOST_SPREAD = {"events": 250, "samples": 25, "rings": 25}


def is_scattered(
    db: Database, rows: str, kind: str, ids: list[str], n_rows: int, n_units: int
) -> bool:
    """Whether the first row group spans far more intersection-days than it would if sorted.

    That happens with a whole fleet's export in order of time. `ids` are the rows' intersections,
    sorted, and `n_units` is the number of their intersection-days.
    """
    most = _MOST_SPREAD[kind] * (1 + n_units * min(_GROUP_ROWS / n_rows, 1))
    if n_units <= most:
        return False
    db.execute("set preserve_insertion_order = true")
    first, last, n_days = db.execute(f"""
        select min(intersection_id), max(intersection_id),
            max(logged_at)::date - min(logged_at)::date + 1
        from (select intersection_id, logged_at from ({rows}) limit {_GROUP_ROWS})""").fetchall()[0]
    return bool(sum(first <= name <= last for name in ids) * n_days > most)
