"""The files of one intersection's folder, as bytes. The same tables give the same bytes."""

import hashlib
import json
from collections.abc import Iterable
from datetime import timedelta

from spat.bundle.numbering import Numbering
from spat.spat_reader import FORMAT_VERSION
from spat.warehouse import Database, sql_text

# A retiming makes the tables wrong, so they should not outlive a few missed exports.
SHELF_LIFE = timedelta(days=14)


def _changes(table: str, key: str, values: dict[str, str]) -> str:
    """One row where the printed values change, and a blank one past the last second."""
    printed = ", ".join(f"{value} as {name}" for name, value in values.items())
    row = f"row({', '.join(values)})"
    return f"""
        with printed as (select {key}, elapsed_s, {printed} from {table} where $here)
        from printed
        qualify {row} is distinct from lag({row}) over (partition by {key} order by elapsed_s)
        union all by name
        select {key}, max(elapsed_s) + 1 as elapsed_s from printed group by all
        order by all"""


def _tenths(column: str) -> str:
    return f"cast(round({column} * 10) as integer)"


_KEY = "cycle_length_s, phase, state"
_QUANTILES = """(
    pivot (select * replace ('q' || cast(round(probability * 100) as integer) as probability)
        from fct_quantiles where $here)
    on probability in ('q5', 'q20', 'q50', 'q80', 'q95') using max(duration_s))"""
_CELLS = """(
    select dense_rank() over (order by context, cell_key, phase, state) as key_id, *
    from fct_context_cells where $here)"""

_TABLES = {
    "residuals": _changes(
        "fct_residuals",
        _KEY,
        {"n": "n"} | {f"{name}_ds": _tenths(f"{name}_s") for name in ("mean", "min", "max")},
    ),
    "quantiles": _changes(
        _QUANTILES, _KEY, {f"q{p}_ds": _tenths(f"q{p}") for p in (5, 20, 50, 80, 95)}
    ),
    "later_starts": _changes(
        "fct_later_starts",
        "cycle_length_s, phase, target_phase, approach",
        {"mean_ds": _tenths("mean_s"), "bound_ds": _tenths("bound_s")},
    ),
    "holidays": "from dim_holidays order by all",
    "schedule": "select * exclude (intersection_id) from fct_schedule where $here order by all",
    "contexts": """
        select context, key_columns, clock, is_widening::integer as is_widening
        from contexts order by all""",
    "phases": f"""
        select phase, {_tenths("yellow_s")} as yellow_ds,
            round(yellow_confidence * 1000)::integer as yellow_permille,
            {_tenths("red_clearance_s")} as red_clearance_ds, conflicts
        from fct_phases where $here order by all""",
    "confidences": """
        select off_plan, strength, agreement, round(confidence * 1000)::integer as permille
        from fct_confidences where $here order by all""",
    "trusts": "select * exclude (intersection_id) from fct_context_trusts where $here order by all",
    "keys": f"select distinct key_id, context, cell_key, phase, state from {_CELLS} order by all",
    "cells": f"""
        select key_id, step_ds // 10 as step_s, weight, p10_ds, p30_ds, p50_ds, p70_ds, p90_ds,
            min_ds, max_ds
        from {_CELLS} order by all""",
}


def intersection_files(
    db: Database, intersection_id: str, numbering: Numbering
) -> dict[str, bytes]:
    """Every file of the folder by name, the manifest included."""
    here = f"intersection_id = {sql_text(intersection_id)}"
    files = {}
    for name, query in _TABLES.items():
        rows = db.execute(query.replace("$here", here))
        files[f"{name}.csv"] = _csv([column[0] for column in rows.description], rows.fetchall())
    [(bound_percent, timezone)] = db.execute(
        f"""select bound_percent, timezone
        from fct_tunings join dim_intersections using (intersection_id) where {here}"""
    ).fetchall()
    phases = [phase for (phase,) in db.sql(f"select phase from fct_phases where {here}").fetchall()]
    files["settings.csv"] = _csv(
        ["name", "value"],
        [
            ("bound_percent", bound_percent),
            ("j2735_id", numbering.j2735_id(intersection_id)),
            ("j2735_region", numbering.region(intersection_id)),
            ("timezone", timezone),
        ],
    )
    files["signal_groups.csv"] = _csv(
        ["signal_group", "phase", "is_protected"], numbering.signal_groups(intersection_id, phases)
    )
    manifest = {
        "format_version": FORMAT_VERSION,
        "intersection_id": intersection_id,
        **_record(db, here),
        "sha256": {name: hashlib.sha256(data).hexdigest() for name, data in sorted(files.items())},
    }
    return files | {"manifest.json": json.dumps(manifest, indent=1).encode() + b"\n"}


def _csv(columns: list[str], rows: Iterable[tuple[object, ...]]) -> bytes:
    # Cells are numbers, dates, zone names and spat's own words: none needs quotes.
    lines = (",".join(["" if value is None else str(value) for value in row]) for row in rows)
    return "\n".join([",".join(columns), *lines, ""]).encode()


def _record(db: Database, here: str) -> dict[str, object]:
    """What the tables learned from, and how well they did on held-out time, and the verdict."""
    [(first, last)] = db.execute(
        f"select window_first_date, window_last_date from dim_intersections where {here}"
    ).fetchall()
    figures = ("mae60_s", "baseline_mae60_s", "bound_held")
    means = ", ".join(
        f"round(sum({name} * n_seconds order by log_date) / sum(n_seconds), 3)" for name in figures
    )
    [scores] = db.execute(f"select {means} from fct_scores where {here}").fetchall()
    [(verdict, reason)] = db.execute(
        f"select verdict, reason from fct_status where {here}"
    ).fetchall()
    return {
        "window": {"first_date": str(first), "last_date": str(last)},
        "expires_on": str(last + SHELF_LIFE),
        "backtest": dict(zip(figures, scores, strict=True)),
        "verdict": verdict,
        "verdict_reason": reason,
    }
