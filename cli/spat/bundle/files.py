"""The files of one intersection's folder, as bytes. The same tables give the same bytes."""

import hashlib
import json
from collections.abc import Iterable
from datetime import timedelta

from spat.bundle.numbering import Numbering
from spat.errors import SpatError
from spat.spat_reader import FORMAT_VERSION, Tables
from spat.warehouse import Database, sql_text
from spat.warehouse.upgrades import stand_in_for_newer_tables

# A retiming makes the tables wrong, so they should not outlive a few missed exports.
SHELF_LIFE = timedelta(days=14)
# Later starts are exported up to one cycle elapsed. In free running this stands for a cycle.
_FREE_RUNNING_CYCLE_S = 90


def _changes(table: str, key: str, values: dict[str, str]) -> str:
    """One row where the printed values change, and a blank one past the last second."""
    printed = ", ".join(f"{value} as {name}" for name, value in values.items())
    row = f"row({', '.join(values)})"
    return f"""
        with printed as (select {key}, elapsed_s, {printed} from {table} where $here and $part)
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
    select *,
        dense_rank() over (order by not ($is_basic), context, cell_key, phase, state) as key_id
    from fct_context_cells where $here and $lights)"""
# Each time is written as the gap from the one before, which takes fewer digits.
_FORECAST_CELLS = """(
    select *, dense_rank() over (order by context, cell_key, phase, state) as key_id,
        concat_ws(' ', (p10_ds - lag(p10_ds, 1, 0) over in_turn) // 10, (p30_ds - p10_ds) // 10,
            (p50_ds - p30_ds) // 10, (p70_ds - p50_ds) // 10, (p90_ds - p70_ds) // 10) as gaps_s
    from fct_forecast_cells where $here and $lights
    window in_turn as (
        partition by context, cell_key, phase, state, step_ds order by later_change))"""

# A basic reader, such as that of the first release, knows only phases 1 to 16 and these columns. It
# would misread the rows that need more, so those stand in `more_` files, which it skips.
_BASIC_SETS = ("greens", "greens_before", "clearing", "waiting")
_BASIC_COLUMNS = (
    *("cycle_length_s", "anchor_s", "off_plan", "drift", "day_part", "activity"),
    *("elapsed_ds", "stage_ds", "greens_ds", "anchor_ds", "cycle_ds", "previous_ds"),
)
_IS_BASIC_CELL = "phase <= 16 and context in $contexts"
_IS_BASIC = {
    "residuals": "phase <= 16",
    "quantiles": "phase <= 16",
    "later_starts": "phase <= 16 and target_phase <= 16",
    "phases": "phase <= 16",
    "contexts": "context in $contexts",
    "trusts": _IS_BASIC_CELL,
    "keys": _IS_BASIC_CELL,
    "cells": _IS_BASIC_CELL,
}
_NOT_FOR_THE_READER = ("residuals", "quantiles", "later_starts", "conflicts", "heads")

_TABLES = {
    "lights": """
        select phase, set_bit, rivals,
            if(opposing_phase is null, flashing_arrow, null) as flashing_arrow
        from dim_lights left join fct_phases using (intersection_id, phase)
        where $here order by all""",
    "heads": f"""
        select phase, is_dark_at_rest::integer as is_dark_at_rest,
            if(opposing_phase is null, null, flashing_arrow) as yellow_overlap, opposing_phase,
            {_tenths("arrow_delay_s")} as arrow_delay_ds
        from dim_lights
        where $here and (is_dark_at_rest or opposing_phase is not null) order by all""",
    "conflicts": f"""
        select phase, conflicting_phase, {_tenths("intergreen_s")} as intergreen_ds
        from fct_conflicts where $here order by all""",
    "residuals": _changes(
        "fct_residuals",
        _KEY,
        {"n": "n"} | {f"{name}_ds": _tenths(f"{name}_s") for name in ("mean", "min", "max")},
    ),
    "quantiles": _changes(
        _QUANTILES, _KEY, {f"q{p}_ds": _tenths(f"q{p}") for p in (5, 20, 50, 80, 95)}
    ),
    "later_starts": _changes(
        # A skipped target may start hours later. By then the phase's own start says nothing.
        f"""(from fct_later_starts
            where elapsed_s < coalesce(nullif(cycle_length_s, 0), {_FREE_RUNNING_CYCLE_S}))""",
        "cycle_length_s, phase, target_phase, approach",
        {"mean_ds": _tenths("mean_s"), "bound_ds": _tenths("bound_s")},
    ),
    "holidays": "from dim_holidays order by all",
    "schedule": """
        select * exclude (intersection_id, is_seen) from fct_schedule where $here order by all""",
    "plans": """
        select cycle_length_s, anchor_phase, anchor_s, silence_s from fct_timing_plans
        where $here order by all""",
    "patterns": """
        select pattern, cycle_length_s, anchor_s from fct_patterns where $here order by all""",
    "unseen_slots": """
        select day_type, quarter_hour from fct_schedule where $here and not is_seen order by all""",
    "contexts": """
        select context, key_columns, clock, is_widening::integer as is_widening
        from contexts where $part order by all""",
    "phases": f"""
        select phase, {_tenths("yellow_s")} as yellow_ds,
            round(yellow_confidence * 1000)::integer as yellow_permille,
            {_tenths("red_clearance_s")} as red_clearance_ds, conflicts
        from fct_phases where $here and $part order by all""",
    "confidences": """
        select off_plan, strength, agreement, round(first_confidence * 1000)::integer as permille
        from fct_confidences where $here order by all""",
    "more_confidences": """
        select off_plan, strength, agreement, round(confidence * 1000)::integer as permille,
            round(no_calls_confidence * 1000)::integer as no_calls_permille
        from fct_confidences where $here order by all""",
    "trusts": """
        select * exclude (intersection_id) from fct_context_trusts
        where $here and $part order by all""",
    "keys": f"""
        select distinct key_id, context, cell_key, phase, state
        from {_CELLS} where $part order by all""",
    "cells": f"""
        select key_id, step_ds // 10 as step_s, weight, p10_ds, p30_ds, p50_ds, p70_ds, p90_ds,
            min_ds, max_ds
        from {_CELLS} where $part order by all""",
    "forecast_keys": f"""
        select distinct key_id, context, cell_key, phase, state
        from {_FORECAST_CELLS} order by all""",
    "forecast_cells": f"""
        select key_id, step_ds // 10 as step_s, weight,
            string_agg(gaps_s, ' ' order by later_change) as gaps_s
        from {_FORECAST_CELLS} group by all order by all""",
    "forecast_greens": f"""
        select cycle_length_s, phase, {_tenths("q5")} as shortest_ds, {_tenths("q95")} as longest_ds
        from {_QUANTILES} where state = 'green' and elapsed_s = 0 and $lights order by all""",
    "forecast_chances": """
        select round(raw_chance * 1000)::integer as raw_permille,
            round(chance * 1000)::integer as permille
        from fct_forecast_chances where $here order by all""",
}


def intersection_files(
    db: Database, intersection_id: str, numbering: Numbering
) -> dict[str, bytes]:
    """Every file of the folder by name, the manifest included."""
    stand_in_for_newer_tables(db)  # The connection may be the caller's own.
    here = f"intersection_id = {sql_text(intersection_id)}"
    files = _table_files(db, here, _TABLES)
    files["settings.csv"] = _settings_file(db, here, **numbering.settings(intersection_id))
    groups = numbering.signal_groups(intersection_id, *sendable_lights(db, here))
    newer = {group for group, light, _ in groups if light > 16}
    for prefix in ("", "more_"):
        lines = [line for line in groups if (line[0] in newer) == bool(prefix)]
        files[f"{prefix}signal_groups.csv"] = _csv(["signal_group", "phase", "is_protected"], lines)
    manifest = {
        "format_version": FORMAT_VERSION,
        "intersection_id": intersection_id,
        **_record(db, here),
        "sha256": {name: hashlib.sha256(data).hexdigest() for name, data in sorted(files.items())},
    }
    return files | {"manifest.json": json.dumps(manifest, indent=1).encode() + b"\n"}


def light_tables(
    db: Database, intersection_id: str, light: int | None = None, *, with_forecasts: bool = False
) -> Tables:
    """The reader's tables as an export would give them. Given a light, only its cells are read."""
    here = f"intersection_id = {sql_text(intersection_id)}"
    is_learned = f"from fct_tunings semi join fct_schedule using (intersection_id) where {here}"
    if not db.sql(is_learned).fetchall():
        raise SpatError(
            f"No context tables are learned for intersection {intersection_id}. Run `spat build` "
            "without --select. If that is done, `spat status` says what its log lacks."
        )
    names = [name for name in _TABLES if name not in _NOT_FOR_THE_READER]
    names = [name for name in names if with_forecasts or not name.startswith("forecast_")]
    files = _table_files(db, here, names, lights="true" if light is None else f"phase = {light:d}")
    return Tables.from_files(intersection_id, files | {"settings.csv": _settings_file(db, here)})


def _table_files(
    db: Database, here: str, names: Iterable[str], lights: str = "true"
) -> dict[str, bytes]:
    files, contexts = {}, _basic_contexts(db, here)
    for name in names:
        is_basic = _IS_BASIC.get(name, "true").replace("$contexts", contexts)
        query = _TABLES[name].replace("$is_basic", is_basic).replace("$lights", lights)
        for prefix in ("", "more_") if name in _IS_BASIC else ("",):
            part = f"{'not ' * bool(prefix)}({is_basic})"
            # The id comes last, so that nothing in it is taken for a placeholder.
            rows = db.execute(query.replace("$part", part).replace("$here", here))
            columns = [column[0] for column in rows.description]
            files[f"{prefix}{name}.csv"] = _csv(columns, rows.fetchall())
    return files


def _settings_file(db: Database, here: str, **others: object) -> bytes:
    learned = db.sql(f"""
        select first_bound_percent as bound_percent, bound_percent as full_bound_percent,
            no_calls_bound_percent, most_recent_greens, busy_minimum_percent, range_percent,
            timezone
        from fct_tunings join dim_intersections using (intersection_id) where {here}""")
    [values] = learned.fetchall()
    settings = dict(zip(learned.columns, values, strict=True)) | others
    return _csv(["name", "value"], sorted(settings.items()))


def sendable_lights(db: Database, here: str) -> tuple[list[int], list[int]]:
    """The lights that can be sent, and those that are only ever permissive.

    The first are those that were learned, and the left turns that only ever show a flashing arrow.
    """
    rows = db.sql(f"""
        select phase, is_permissive from dim_lights
        where {here} and (flashing_arrow is not null or phase in (
            select phase from fct_phases where {here}))
        order by 1""").fetchall()
    return [light for light, _ in rows], [light for light, is_permissive in rows if is_permissive]


def _basic_contexts(db: Database, here: str) -> str:
    """The contexts that a basic reader can use, as a list in SQL.

    It cannot use sets of phases where a phase above 16 has moved the phases' bits.
    """
    is_wide = db.sql(f"from dim_lights where {here} and phase > 16 and set_bit >= 0").fetchall()
    known = {*_BASIC_COLUMNS, *(() if is_wide else _BASIC_SETS)}
    rows = db.sql("select context, concat_ws(' ', key_columns, clock) from contexts").fetchall()
    names = [sql_text(name) for name, columns in rows if set(columns.split()) <= known]
    return f"[{', '.join(names)}]"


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
    [(verdict, reason, is_fit, unfit_reason)] = db.execute(
        f"select verdict, reason, is_fit_to_broadcast, unfit_reason from fct_status where {here}"
    ).fetchall()
    return {
        "window": {"first_date": str(first), "last_date": str(last)},
        "expires_on": str(last + SHELF_LIFE),
        "backtest": dict(zip(figures, scores, strict=True)),
        "verdict": verdict,
        "verdict_reason": reason,
        "is_fit_to_broadcast": is_fit,
        "unfit_reason": unfit_reason,
    }
