{{ config(materialized='table') }}

with lights as (
    select landed.*
    from {{ ref('int_landed_lights') }} as landed
    inner join {{ ref('int_days') }} as days
        on landed.intersection_id = days.intersection_id and landed.log_date = days.log_date
    where landed.load_folder >= days.first_load_folder
),

counts as (
    -- Too many lights on one day rule out that day, even after it has left the window.
    select
        intersection_id,
        log_date,
        count(distinct phase) as n_lights
    from lights
    group by intersection_id, log_date
    {% if not var('is_replay', false) %}
        union all
        -- Too many in the window rule out every day.
        select
            lights.intersection_id,
            cast(null as date) as log_date,
            count(distinct lights.phase) as n_lights
        from lights
        inner join {{ ref('dim_intersections') }} as windows on lights.intersection_id = windows.intersection_id
        where lights.log_date between windows.window_first_date and windows.window_last_date
        group by lights.intersection_id
    {% endif %}
)

select
    days.intersection_id,
    days.log_date,
    days.n_rows,
    max(case when counts.log_date is null then counts.n_lights end) as n_window_lights
from {{ ref('int_days') }} as days
inner join counts
    on days.intersection_id = counts.intersection_id and days.log_date = coalesce(counts.log_date, days.log_date)
where counts.n_lights > {{ var('most_lights') }}
group by days.intersection_id, days.log_date, days.n_rows
