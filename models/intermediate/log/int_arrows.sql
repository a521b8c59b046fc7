{{ config(materialized='by_intersection') }}

{% set n = numbers() %}

with arrows as (
    select distinct
        intersection_id,
        event_param as arrow,
        meaning,
        at_ds
    from {{ events_about('arrow', in_window(ref('int_events'))) }} as logged
),

greens as (
    select
        intersection_id,
        phase,
        at_ds,
        count(*) over (partition by intersection_id, phase) as n_greens
    from {{ in_window(ref('int_changes')) }} as changes
    where step = {{ n.green }} and intersection_id in (select arrows.intersection_id from arrows)
),

partners as (
    -- The flashing begins as its overlap turns green, and may end as its phase does.
    select
        near.intersection_id,
        near.arrow,
        greens.phase,
        count(*) as n
    from (select *, {{ each_integer('at_ds - 3', 'at_ds + 3') }} as near_ds from arrows) as near
    inner join greens on near.intersection_id = greens.intersection_id and near.near_ds = greens.at_ds
    where
        case near.meaning
            when 'flashing_begins' then {{ is_overlap('greens.phase') }}
            else {{ is_vehicle('greens.phase') }}
        end
    group by near.intersection_id, near.arrow, greens.phase
    having 2 * count(*) > min(greens.n_greens)
),

ranked as (
    -- Two heads may always change together. Their numbers then tell them apart: an arrow has that of
    -- its phase, or arrows 1 to 4 stand for phases 1, 3, 5 and 7.
    select
        *,
        row_number() over (
            partition by intersection_id, arrow, {{ is_vehicle() }}
            order by phase % 1000 = arrow desc, phase = 2 * arrow - 1 desc, n desc, phase asc
        ) as place
    from partners
),

heads as (
    select
        intersection_id,
        coalesce(min(case when {{ is_vehicle() }} then ranked.phase end), arrow) as phase,
        coalesce(min(case when {{ is_overlap() }} then ranked.phase end), 2000 + arrow) as flashing_arrow
    from (select distinct intersection_id, arrow from arrows where meaning = 'flashing_begins') as flashed
    left join (select * from ranked where place = 1) as ranked using (intersection_id, arrow)
    group by intersection_id, arrow
)

select
    intersection_id,
    phase,
    min(flashing_arrow) as flashing_arrow
from heads
group by intersection_id, phase
