{{ config(materialized='table') }}

with days as (
    select
        *,
        day_number - lag(day_number) over (partition by intersection_id order by day_number)
            as days_apart
    from {{ ref('int_days') }}
    {% if as_of() %}where log_date <= date '{{ as_of() }}'{% endif %}
),

day_groups as (
    -- A long gap between days starts a new group.
    select
        *,
        count(case when days_apart > {{ var('stray_gap_days') }} then 1 end)
            over (partition by intersection_id order by day_number) as group_number
    from days
),

group_sizes as (
    select
        intersection_id,
        min(log_date) as first_date,
        max(log_date) as last_date,
        max(last_minute_at) as last_minute_at,
        max(timezone) as timezone,
        count(*) as n_days,
        sum(n_minutes) as n_minutes,
        max(sum(n_minutes)) over (partition by intersection_id) as most_minutes
    from day_groups
    group by intersection_id, group_number
)

select
    intersection_id,
    max(timezone) as timezone,
    min(first_date) as first_date,
    cast(sum(n_days) as integer) as n_days,
    max(last_minute_at) as last_logged_at,
    greatest(max(last_date) - {{ window_days() - 1 }}, min(first_date)) as window_first_date,
    max(last_date) as window_last_date
from group_sizes
-- A scrap of log far from all the rest comes from a clock that was set wrong, and must not move the
-- window. The largest group is always kept.
where n_minutes >= least({{ var('stray_log_minutes') }}, most_minutes)
group by intersection_id
