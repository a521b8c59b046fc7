{{ config(materialized='table') }}

with layouts as (
    -- Use an intersection's own rows of settings/rings.csv if it has any, else the rows with the id *.
    -- With neither, it gets the standard layout.
    select
        intersections.intersection_id,
        max(case when rings.intersection_id = '*' then 1 else 2 end) as priority
    from {{ ref('int_days') }} as intersections
    inner join {{ ref('stg_rings') }} as rings
        on rings.intersection_id in (intersections.intersection_id, '*')
    group by intersections.intersection_id
)

select
    layouts.intersection_id,
    rings.phase,
    rings.ring,
    rings.side,
    -- A side is coordinated if any of its phases is.
    max(rings.is_coordinated) over (partition by layouts.intersection_id, rings.side)
        as is_coordinated
from layouts
inner join {{ ref('stg_rings') }} as rings
    on rings.intersection_id = case layouts.priority when 1 then '*' else layouts.intersection_id end
union all
select distinct
    days.intersection_id,
    standard.phase,
    standard.ring,
    standard.side,
    standard.is_coordinated
from {{ ref('int_days') }} as days
cross join {{ ref('default_rings') }} as standard
where days.intersection_id not in (select layouts.intersection_id from layouts)
