{{ config(materialized='table') }}

with days as (
    select
        *,
        day_number - lag(day_number) over (partition by intersection_id order by day_number)
            as days_apart
    from {{ ref('int_days') }}
    {% if as_of() %}where log_date <= date '{{ as_of() }}'{% endif %}
),

spells as (
    select
        *,
        count(case when days_apart > 30 then 1 end)
            over (partition by intersection_id order by day_number) as spell
    from days
),

sizes as (
    select
        intersection_id,
        min(log_date) as first_date,
        max(log_date) as last_date,
        max(last_minute_at) as last_minute_at,
        max(timezone) as timezone,
        count(*) as n_days,
        sum(n_minutes) as n_minutes,
        max(sum(n_minutes)) over (partition by intersection_id) as most_minutes
    from spells
    group by intersection_id, spell
)

select
    intersection_id,
    max(timezone) as timezone,
    min(first_date) as first_date,
    cast(sum(n_days) as integer) as n_days,
    max(last_minute_at) as last_logged_at,
    greatest(max(last_date) - {{ window_days() - 1 }}, min(first_date)) as window_first_date,
    max(last_date) as window_last_date
from sizes
-- Under an hour of log, a month away from the rest, comes from a clock that was wrong.
where n_minutes >= least(60, most_minutes)
group by intersection_id
