"""What the report plots for one intersection, read from the public tables and kept small."""

import json
from typing import Any

from spat.warehouse import Database, sql_text

# About the most points that one curve gets. Each point is a row of its table, never an average.
N_POINTS = 60
N_LATER_POINTS = 24
N_CYCLES = 150
N_DAYS = 120

_KEY = "cycle_length_s, phase, state"
_PAIR = "cycle_length_s, phase, target_phase"
# Curves stop where 99% of the cases have ended. Otherwise one red of hours would squash the rest.
_SPANS = f"""(
    select {_KEY}, max(elapsed_s) as last_s, max(elapsed_s) // {N_POINTS} + 1 as stride_s
    from (select *, max(n) over (partition by {_KEY}) as n_all from fct_residuals where $here)
    where n * 100 >= n_all group by all)"""
_PLOTTED = f"inner join {_SPANS} using ({_KEY})"
_IS_POINT = "elapsed_s <= last_s and (elapsed_s % stride_s = 0 or elapsed_s = last_s)"
_LAST_DATE = "(select window_last_date from dim_intersections where $here)"
_RECENT = f"log_date between {_LAST_DATE} - {N_DAYS - 1} and {_LAST_DATE}"
_COLOURS = "state in ('green', 'red')"
_MEAN_ERROR = "round(sum(mae60_s * n_seconds) / sum(n_seconds), 2) as mae60_s"


def _rounded(column: str) -> str:
    """Round to what a plot can show. These digits make up most of the page's size."""
    return f"round({column}, case when {column} < 1 then 2 when {column} < 30 then 1 else 0 end)"


# For each name: the key columns that identify one series, and the query for its rows. A series is
# sorted by its other columns.
_SERIES = {
    "rings": ("", "select phase, ring, is_coordinated from dim_rings where $here"),
    "lights": (
        "",
        "select phase, name, replace(kind, '_', ' ') as kind from dim_lights where $here",
    ),
    "cases": (
        "",
        f"select {_KEY}, n, round(mean_s, 1) as mean_s from fct_residuals "
        "where $here and elapsed_s = 0",
    ),
    "schedule": (
        "",
        """select day_type, quarter_hour, cycle_length_s, is_seen from fct_schedule where $here
        qualify (cycle_length_s, is_seen) is distinct from
            lag((cycle_length_s, is_seen)) over (partition by day_type order by quarter_hour)""",
    ),
    "scores": ("", "select log_date, mae60_s, baseline_mae60_s from fct_scores where $here"),
    "calibration": (
        "",
        """select round(sum(confidence * n) / sum(n), 3) as stated,
            round(sum(n_hits) / sum(n), 3) as observed, sum(n) as n
        from fct_confidences where $here and n > 0 group by least(floor(confidence * 10), 9)""",
    ),
    "windows": (
        "window_days",
        f"""select window_days, predictor, {_MEAN_ERROR} from fct_backtests
        where $here and {_RECENT} and {_COLOURS}
            and predictor not in ('context', 'history_only')
        group by all""",
    ),
    "days": (
        "predictor",
        f"""select predictor, log_date, {_MEAN_ERROR} from fct_backtests
        where $here and {_RECENT} and {_COLOURS}
            and (predictor = 'context' or window_days = (
                select min(window_days) from fct_backtests where $here and predictor = 'median'))
        group by all""",
    ),
    "coverage": (
        "",
        f"""select log_date, round(n_minutes / 1440, 3) as logged_share,
            round(valid_share, 3) as valid_share, round(regular_share, 3) as regular_share
        from fct_coverage where $here and {_RECENT}""",
    ),
    "exclusions": (
        "kind",
        f"""select kind, sum(n) as n, reason from fct_exclusions
        where $here and (log_date is null or {_RECENT}) group by all""",
    ),
    "cycles": (
        "cycle_length_s, phase",
        f"""select cycle_length_s, phase,
            dense_rank() over (partition by cycle_length_s order by cycle_started_ds desc) as ago,
            start_in_cycle_s, split_s
        from fct_splits
        where $here and log_date between
            (select window_first_date from dim_intersections where $here) and {_LAST_DATE}
        qualify ago <= {N_CYCLES}""",
    ),
    "countdown": (
        "phase",
        """select phase, epoch(observed_at - min(observed_at) over ())::integer as second,
            likely_residual_s as likely_s, true_residual_s as true_s,
            strftime(min(observed_at) over (), '%Y-%m-%d %H:%M:%S') as since
        from fct_countdowns where $here""",
    ),
    "forecast": (
        "phase",
        """select phase, epoch(observed_at - min(observed_at) over ())::integer as second,
            next_green_start_s as start_s, next_green_end_s as end_s,
            true_green_start_s as true_start_s, true_green_end_s as true_end_s,
            strftime(min(observed_at) over (), '%Y-%m-%d %H:%M:%S') as since
        from fct_forecast_countdowns where $here""",
    ),
    "histograms": (
        _KEY,
        f"""select {_KEY}, (floor(duration_s / stride_s + 0.5) * stride_s)::integer as duration_s,
            stride_s, sum(n) as n
        from (from fct_histograms where $here) {_PLOTTED}
        where duration_s <= last_s + 1 group by {_KEY}, 4, stride_s""",
    ),
    "residuals": (
        _KEY,
        f"""select {_KEY}, elapsed_s, round(mean_s, 1) as mean_s, duration_s as bound_s
        from (from fct_residuals where $here) {_PLOTTED}
        inner join (from fct_quantiles where $here and probability = 0.2) using ({_KEY}, elapsed_s)
        where {_IS_POINT}""",
    ),
    "errors": (
        f"{_KEY}, predictor",
        f"""select {_KEY}, predictor, elapsed_s, {_rounded("mae_s")} as mae_s,
            {_rounded("mse_s2")} as mse_s2
        from (from fct_errors where $here) {_PLOTTED} where {_IS_POINT}""",
    ),
    "later": (
        f"{_PAIR}, approach",
        f"""select {_PAIR}, approach, elapsed_s, round(mean_s, 1) as mean_s,
            {_rounded("running_mse_s2")} as mse_s2
        from (from fct_later_starts where $here and running_mse_s2 is not null)
        inner join (
            select cycle_length_s, phase, last_s, last_s // {N_LATER_POINTS} + 1 as stride_s
            from {_SPANS} where state = 'split') using (cycle_length_s, phase)
        where {_IS_POINT}""",
    ),
}


def intersection_series(db: Database, intersection_id: str) -> dict[str, Any]:
    """Each series as its columns, under its name and key, as in `residuals 120 4 split`."""
    here = f"intersection_id = {sql_text(intersection_id)}"
    found: dict[str, Any] = {}
    for name, (key, query) in _SERIES.items():
        rows = db.sql(query.replace("$here", here))
        values = [column for column in rows.columns if column not in key.split(", ")]
        lists = ", ".join(
            f"{value}: list({value} order by {', '.join(values)})" for value in values
        )
        series = rows.aggregate(
            f"concat_ws(' ', '{name}', {key or 'null'}), to_json({{{lists}}})", key
        )
        found |= {label: json.loads(columns) for label, columns in series.fetchall()}
    return {
        label: columns for label, columns in sorted(found.items()) if None not in columns.values()
    }
