{{ config(materialized='table') }}

with days as (
    select
        intersection_id,
        log_date,
        row_number() over (partition by intersection_id order by log_date desc) <= {{ var('most_holdout_days') }}
            as is_recent
    from {{ ref('fct_coverage') }}
    where is_in_window
),

usable_times as (
    -- Time and not a count of intervals, which is small on a quiet day.
    select
        intersection_id,
        log_date,
        sum(duration_ds) as usable_ds
    from {{ ref('int_exclusion_counts') }}
    where kind = 'interval' and reason is null and {{ is_vehicle() }}
    group by intersection_id, log_date
)

select
    intersection_id,
    max(case when days.is_recent then coalesce(usable_times.usable_ds, 0) end)
    / percentile_disc(0.5) within group (
        order by case when not days.is_recent then nullif(usable_times.usable_ds, 0) end
    ) as recent_share
from days
left join usable_times using (intersection_id, log_date)
group by intersection_id
