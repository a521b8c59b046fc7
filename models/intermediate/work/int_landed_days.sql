{{ config(materialized='table') }}

with loads as (
    -- Earlier releases did not store the time of a load. It was no later than the next load that has one.
    select
        landed.load_id,
        cast({{ last_known('loads.loaded_at') }} over (order by landed.load_id desc) as date) as load_date
    from (select distinct load_id from {{ ref('stg_files') }}) as landed
    left join {{ ref('stg_loads') }} as loads on landed.load_id = loads.load_id
),

minutes as (
    select
        logged.*,
        {% if var('is_replay', false) %}
            -- A replay learns nothing, so it answers a log of any date.
            false as is_future
        {% else %}
            coalesce(logged.log_date > loads.load_date + {{ var('most_days_ahead') }}, false) as is_future
        {% endif %}
    from {{ ref('stg_minutes') }} as logged
    left join loads on logged.load_id = loads.load_id
)

select
    intersection_id,
    log_date,
    is_future,
    min(load_folder) as first_load_folder,
    max(load_id) as last_load_id,
    cast(sum(n_rows) as bigint) as n_rows,
    count(distinct minute_at) as n_minutes,
    min(minute_at) as first_minute_at,
    max(minute_at) as last_minute_at
from minutes
group by intersection_id, log_date, is_future
