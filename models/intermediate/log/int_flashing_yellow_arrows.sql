{{ config(materialized='by_intersection') }}

{% set n = numbers() %}

with arrows as (
    -- Each event at every instant near it, as a head's lights may be logged a little apart.
    select
        *,
        {{ each_integer('at_ds - 3', 'at_ds + 3') }} as near_ds
    from (
        select distinct
            intersection_id,
            event_param as arrow,
            meaning,
            at_ds
        from {{ events_about('arrow', in_window(ref('int_events'))) }} as logged
    ) as events
),

changes as (
    select
        intersection_id,
        phase,
        step,
        at_ds,
        count(*) over (partition by intersection_id, phase, step) as n_changes
    from {{ in_window(ref('int_changes')) }} as logged
    where
        step in ({{ n.green }}, {{ n.yellow }})
        and intersection_id in (select arrows.intersection_id from arrows)
),

flashers as (
    -- The flashing begins as its overlap turns green.
    {{ arrow_partners("(select *, " ~ n.green ~ " as step from arrows where meaning = 'flashing_begins')",
        'changes', is_overlap('changes.phase')) }}
),

overlap_yellows as (
    select
        flashers.intersection_id,
        flashers.arrow,
        changes.at_ds
    from flashers
    inner join changes on flashers.intersection_id = changes.intersection_id and flashers.phase = changes.phase
    where changes.step = {{ n.yellow }}
    except
    select
        intersection_id,
        arrow,
        near_ds as at_ds
    from arrows
    where meaning = 'flashing_ends'
),

cues as (
    -- The flashing may end as the phase turns green. A yellow that ends no flashing is the phase's.
    select
        intersection_id,
        arrow,
        {{ n.green }} as step,
        near_ds
    from arrows
    where meaning = 'flashing_ends'
    union all
    select
        intersection_id,
        arrow,
        {{ n.yellow }} as step,
        {{ each_integer('at_ds - 3', 'at_ds + 3') }} as near_ds
    from overlap_yellows
),

turns as (
    {{ arrow_partners('cues', 'changes', is_vehicle('changes.phase')) }}
),

heads as (
    select
        intersection_id,
        coalesce(turns.phase, arrow) as phase,
        coalesce(flashers.phase, 2000 + arrow) as flashing_arrow
    from (
        select distinct
            intersection_id,
            arrow
        from arrows
        where meaning = 'flashing_begins'
    ) as flashed
    left join flashers using (intersection_id, arrow)
    left join turns using (intersection_id, arrow)
)

select
    intersection_id,
    phase,
    min(flashing_arrow) as flashing_arrow
from heads
group by intersection_id, phase
