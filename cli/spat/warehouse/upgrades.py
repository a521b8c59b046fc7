"""Reads the tables that an earlier release built, until the next build replaces them."""

from contextlib import suppress

import duckdb

from spat.warehouse.connections import Database

_PLAIN_HEAD = """null::integer as opposing_phase, null::double as arrow_delay_s,
    false as is_permissive, false as is_dark_at_rest"""
_NO_FORECAST_TUNINGS = "100 as busy_minimum_percent, null::integer as range_percent"
# The tables that an earlier release lacks, or has with fewer columns, each with one new column.
_STAND_INS = {
    ("fct_context_cells", "key_in_words"): """
        select *, cell_key as key_in_words from spat.fct_context_cells""",
    ("fct_phases", "rivals"): "select *, conflicts::bigint as rivals from spat.fct_phases",
    ("fct_schedule", "is_seen"): "select *, true as is_seen from spat.fct_schedule",
    ("fct_confidences", "first_confidence"): """
        select *, confidence as no_calls_confidence, confidence as first_confidence
        from spat.fct_confidences""",
    ("fct_tunings", "first_bound_percent"): f"""
        select *, bound_percent as no_calls_bound_percent, bound_percent as first_bound_percent,
            null::integer as most_recent_greens, {_NO_FORECAST_TUNINGS}
        from spat.fct_tunings""",
    ("fct_tunings", "range_percent"): f"select *, {_NO_FORECAST_TUNINGS} from spat.fct_tunings",
    ("fct_forecast_cells", "later_change"): """
        select * exclude (min_ds, max_ds), 0 as later_change from spat.fct_context_cells limit 0""",
    ("fct_forecast_chances", "chance"): """
        select '' as intersection_id, 0.0 as raw_chance, 0 as n, 0.0 as chance limit 0""",
    ("fct_forecast_countdowns", "phase"): """
        select '' as intersection_id, 0 as phase, null::timestamp as observed_at, '' as state,
            0.0 as next_green_start_s, 0.0 as next_green_end_s, 0.0 as true_green_start_s,
            0.0 as true_green_end_s
        limit 0""",
    # The union adds learned_share where that is lacking too.
    ("fct_status", "is_fit_to_broadcast"): """
        select *, verdict != 'retimed' as is_fit_to_broadcast,
            if(verdict = 'retimed', reason, null) as unfit_reason
        from (from spat.fct_status union all by name select 0e0 as learned_share where false)""",
    ("fct_countdowns", "phase"): """
        select '' as intersection_id, 0 as phase, null::timestamp as observed_at, '' as state,
            0.0 as likely_residual_s, 0.0 as true_residual_s
        limit 0""",
    ("fct_conflicts", "phase"): """
        select '' as intersection_id, 0 as phase, 0 as conflicting_phase, 0.0 as intergreen_s
        limit 0""",
    ("fct_timing_plans", "anchor_s"): """
        select * exclude (day_type, quarter_hour) from spat.fct_schedule limit 0""",
    ("fct_patterns", "pattern"): """
        select '' as intersection_id, 0 as pattern, 0 as cycle_length_s, 0 as anchor_s limit 0""",
    ("dim_lights", "is_dark_at_rest"): f"select *, {_PLAIN_HEAD} from spat.dim_lights",
}
# The first release has no dim_lights at all.
_FIRST_LIGHTS = f"""
    select intersection_id, phase, phase::text as name, 'vehicle' as kind, phase - 1 as set_bit,
        null::integer as flashing_arrow, {_PLAIN_HEAD}
    from spat.fct_phases"""


def stand_in_for_newer_tables(db: Database) -> None:
    """The views last only as long as the connection. The file stays as it is."""
    if _has(db, *_STAND_INS) or not _has(db, ("fct_phases", "phase")):
        return
    # A build with --select may have replaced some of them.
    for (table, column), query in [*_STAND_INS.items(), (("dim_lights", "phase"), _FIRST_LIGHTS)]:
        if not _has(db, (table, column)):
            with suppress(duckdb.CatalogException):
                db.execute(f"create temporary view if not exists {table} as {query}")


def _has(db: Database, *columns: tuple[str, str]) -> bool:
    """Whether each table has its column. Listing them would take a look-up far longer."""
    names = ", ".join(f"{table}.{column}" for table, column in columns)
    try:
        db.sql(f"select {names} from {', '.join(f'spat.{table}' for table, _ in columns)}")
    except (duckdb.CatalogException, duckdb.BinderException):
        return False
    return True
