"""Which intersections' tables can be trusted, as `fct_status` judges them."""

from datetime import date
from typing import Any

from spat.errors import SpatError
from spat.warehouse import Database

VERDICTS = ("good", "thin", "worse than baseline", "retimed", "stale")


def fleet_status(db: Database, today: date | None = None) -> list[dict[str, Any]]:
    """The rows of `fct_status`, worst first.

    The table compares each intersection only with the others, so it cannot see that all logs have
    stopped. With `today`, an intersection is also stale if its data is too old on that day.
    """
    cursor = db.execute("from fct_status")
    columns = [column[0] for column in cursor.description]
    rows = [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()]
    if not rows:
        raise SpatError("The tables are empty. Run `spat ingest LOG` and `spat build`.")
    if today:
        rows = [_as_on(today, row) for row in rows]
    return sorted(
        rows,
        key=lambda row: (
            -row["severity"],
            -row["days_behind"],
            -(row["mae60_s"] or 0),
            row["intersection_id"],
        ),
    )


def _as_on(today: date, row: dict[str, Any]) -> dict[str, Any]:
    row = row | {"days_behind": max(row["days_behind"], (today - row["last_date"]).days)}
    if today < row["stale_date"]:
        return row
    reason = f"no data since {row['last_date']}"
    return row | {"verdict": "stale", "reason": reason, "severity": VERDICTS.index("stale")}
