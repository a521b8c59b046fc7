"""Reads the tables that an earlier release built, until the next build replaces them."""

import duckdb

from spat.warehouse.connections import Database

# The tables that release 0.1.0 lacks, or has with fewer columns.
_STAND_INS = {
    "fct_phases": "select *, conflicts::bigint as rivals from spat.fct_phases",
    "fct_schedule": "select *, true as is_seen from spat.fct_schedule",
    "fct_confidences": """
        select *, confidence as no_calls_confidence, confidence as first_confidence
        from spat.fct_confidences""",
    "fct_tunings": """
        select *, bound_percent as no_calls_bound_percent, bound_percent as first_bound_percent,
            null::integer as most_recent_greens
        from spat.fct_tunings""",
    "fct_status": "select *, null::double as learned_share from spat.fct_status",
    "fct_countdowns": """
        select '' as intersection_id, 0 as phase, null::timestamp as observed_at, '' as state,
            0.0 as likely_residual_s, 0.0 as true_residual_s
        limit 0""",
    "dim_lights": """
        select intersection_id, phase, phase::text as name, 'vehicle' as kind,
            phase - 1 as set_bit, null::integer as flashing_arrow
        from spat.fct_phases""",
}


def stand_in_for_newer_tables(db: Database) -> None:
    """The views last only as long as the connection. The file stays as it is."""
    if not _has(db, "dim_lights") and _has(db, "fct_phases"):
        for table, query in _STAND_INS.items():
            db.execute(f"create temporary view {table} as {query}")


def _has(db: Database, table: str) -> bool:
    """Listing the tables would take a look-up four times as long as this."""
    try:
        db.execute(f"select 1 from spat.{table} limit 0")
    except duckdb.CatalogException:
        return False
    return True
