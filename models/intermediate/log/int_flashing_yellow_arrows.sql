{{ config(materialized='by_intersection') }}

{% set n = numbers() %}
{% set nearby_instants = each_integer('at_ds - ' ~ var('arrow_match_ds'), 'at_ds + ' ~ var('arrow_match_ds')) %}

-- Events 32 and 33 give the number of a flashing yellow arrow, which need not be that of its turn phase
-- or of the overlap that drives it. Find those two by which lights change at the same time as the arrow.
with arrows as (
    -- The lights of one head may be logged a little apart. Repeat each event at every tenth of a second
    -- near it, so that matching is an equi-join.
    select
        *,
        {{ nearby_instants }} as near_ds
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

arrow_overlaps as (
    -- An arrow's overlap is the one that turns green when the flashing begins.
    {{ arrow_partners("(select *, " ~ n.green ~ " as step from arrows where meaning = 'flashing_begins')",
        'changes', is_overlap('changes.phase')) }}
),

overlap_yellows as (
    -- The overlap's yellows other than those at which the flashing ends. These follow the green arrow.
    select
        arrow_overlaps.intersection_id,
        arrow_overlaps.arrow,
        changes.at_ds
    from arrow_overlaps
    inner join changes
        on arrow_overlaps.intersection_id = changes.intersection_id and arrow_overlaps.phase = changes.phase
    where changes.step = {{ n.yellow }}
    except
    select
        intersection_id,
        arrow,
        near_ds as at_ds
    from arrows
    where meaning = 'flashing_ends'
),

expected_phase_changes as (
    -- The changes to expect of the turn phase: it may turn green when the flashing ends, and it turns
    -- yellow with each of the yellows above.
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
        {{ nearby_instants }} as near_ds
    from overlap_yellows
),

arrow_phases as (
    {{ arrow_partners('expected_phase_changes', 'changes', is_vehicle('changes.phase')) }}
),

heads as (
    -- Where no light matches, assume that the phase and the overlap have the arrow's own number.
    select
        intersection_id,
        coalesce(arrow_phases.phase, arrow) as phase,
        coalesce(arrow_overlaps.phase, 2000 + arrow) as flashing_arrow
    from (
        select distinct
            intersection_id,
            arrow
        from arrows
        where meaning = 'flashing_begins'
    ) as arrows_in_use
    left join arrow_overlaps using (intersection_id, arrow)
    left join arrow_phases using (intersection_id, arrow)
)

select
    intersection_id,
    phase,
    min(flashing_arrow) as flashing_arrow
from heads
group by intersection_id, phase
