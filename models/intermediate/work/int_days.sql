{{ config(materialized='table') }}

with days as (
    select * from {{ ref('int_landed_days') }}
    where not is_future
),

zoned as (
    select
        days.*,
        {{ day_number('days.log_date') }} as day_number,
        cast(days.log_date as timestamp) + interval 12 hour as noon_at,
        coalesce(own.timezone, fleet.timezone) as timezone
    from days
    left join {{ ref('stg_timezones') }} as own on days.intersection_id = own.intersection_id
    left join {{ ref('stg_timezones') }} as fleet on fleet.intersection_id = '*'
)

select
    intersection_id,
    log_date,
    day_number,
    first_load_folder,
    last_load_id,
    n_rows,
    n_minutes,
    first_minute_at,
    last_minute_at,
    timezone,
    cast({{ div(to_ms('noon_at') ~ ' - ' ~ zoned_ms('noon_at', 'timezone'), 1000) }} as integer)
        as utc_offset_s,
    {{ zoned_ms('noon_at', 'timezone') }} - {{ zoned_ms('noon_at - interval 1 day', 'timezone') }} != 86400000
        as is_clock_changed
from zoned
