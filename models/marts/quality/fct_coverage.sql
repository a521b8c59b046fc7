{{ config(materialized='table') }}

with days as (
    select
        *,
        min(is_future) over (partition by intersection_id, log_date) as is_all_future
    from {{ ref('int_landed_days') }}
),

counts as (
    select
        days.intersection_id,
        days.log_date,
        days.is_future,
        days.n_rows,
        days.n_minutes,
        {% for name, condition in {
            'n_intervals': "counted.kind = 'interval'",
            'n_valid_intervals': "counted.kind = 'interval' and counted.is_valid",
            'n_cycles': "counted.kind = 'cycle'",
            'n_regular_cycles': "counted.kind = 'cycle' and counted.reason is null"
        }.items() %}
            cast(sum(case when {{ condition }} then counted.n else 0 end) as bigint) as {{ name }}
            {{- ',' if not loop.last }}
        {% endfor %}
    from days
    left join {{ ref('int_exclusion_counts') }} as counted
        on days.intersection_id = counted.intersection_id and days.log_date = counted.log_date
    -- Once a day has come, its real rows stand in place of those that were dated ahead to it.
    where days.is_future = days.is_all_future
    group by days.intersection_id, days.log_date, days.is_future, days.n_rows, days.n_minutes
)

select
    counts.intersection_id,
    counts.log_date,
    counts.n_rows,
    counts.n_minutes,
    counts.n_intervals,
    counts.n_valid_intervals,
    counts.n_cycles,
    counts.n_regular_cycles,
    counts.n_valid_intervals / nullif(counts.n_intervals, 0) as valid_share,
    counts.n_regular_cycles / nullif(counts.n_cycles, 0) as regular_share,
    coalesce(counts.log_date between windows.window_first_date and windows.window_last_date, false)
    and not counts.is_future as is_in_window
from counts
left join {{ ref('dim_intersections') }} as windows on counts.intersection_id = windows.intersection_id
