{% set signal = 'intersection_id, fit' %}
{% set plan = ['cycle_length_s', 'anchor_s', 'shift_s', 'other_length_s', 'source'] %}

with plans as (
    select * from {{ learned('int_timing_plans', 'fct_timing_plans') }} as learned
),

timeline as (
    -- `turn` orders the rows of one instant: a change of the expected plan, the ends that show no plan, a sighting.
    select
        {{ signal }},
        at_ds,
        0 as turn,
        -- A plan that only stands in for a reported cycle length is not checked.
        case when other_length_s is null then anchor_phase else 0 end as phase,
        cycle_length_s,
        anchor_s,
        null as shift_s,
        other_length_s,
        case when is_reported then 'reported' else 'scheduled' end as source,
        null as off_schedule_until_ds,
        null as last_cycle_ds
    from {{ pending_intersections(ref('int_expected_plans')) }} as expected
    union all
    select
        {{ signal }},
        at_ds,
        case when cycle_length_s is null then 1 else 2 end as turn,
        phase,
        cycle_length_s,
        anchor_s,
        shift_s,
        case when cycle_length_s is null then other_length_s end as other_length_s,
        case when cycle_length_s is not null then 'recognised' end as source,
        off_schedule_until_ds,
        last_cycle_ds
    from {{ pending_intersections(ref('int_plan_sightings')) }} as sightings
),

evidence as (
    -- While the signal is off its schedule, a change in the schedule is no evidence.
    select
        *,
        count(source) over (partition by {{ signal }} order by at_ds, turn, phase) as evidence_number
    from (
        select
            *,
            coalesce(at_ds < {{ last_known('off_schedule_until_ds') }} over in_order, false) as is_off_schedule,
            -- A clock that is off moves every plan, so the shift is kept.
            coalesce({{ last_known('shift_s') }} over in_order, 0) as last_shift_s
        from timeline
        window in_order as (partition by {{ signal }} order by at_ds, turn, phase)
    ) as remembered
    where source is distinct from 'scheduled' or not is_off_schedule
),

held as (
    -- The latest evidence names the plan.
    select
        {{ signal }},
        at_ds,
        turn,
        phase,
        last_shift_s,
        other_length_s,
        last_cycle_ds,
        {% for column in ('cycle_length_s', 'anchor_s', 'source', 'phase') %}
            first_value({{ column }}) over since_evidence as found_{{ column }}{{ ',' if not loop.last }}
        {% endfor %}
    from evidence
    window since_evidence as (partition by {{ signal }}, evidence_number order by at_ds, turn, phase)
),

anchor_ends as (
    -- Each later end of that plan's anchor is a miss, unless it shows another cycle length.
    select
        *,
        case
            when turn != 1 then 0
            when {{ is_short_cycle('last_cycle_ds', 'found_cycle_length_s') }} then {{ var('short_cycle_misses') }}
            when other_length_s is null then 1
            else 0
        end as n_misses
    from held
    where phase = found_phase
),

checks as (
    select
        *,
        count_if(n_misses = 0) over in_order as check_number,
        lead(at_ds) over in_order as next_ds
    from anchor_ends
    window in_order as (partition by {{ signal }} order by at_ds, turn)
),

checked as (
    select
        *,
        first_value(other_length_s) over since_check as kept_length_s,
        sum(n_misses) over since_check >= {{ var('most_misses') }} as is_free
    from checks
    window since_check as (partition by {{ signal }}, check_number order by at_ds, turn)
),

free as (
    select
        {{ signal }},
        max(cycle_length_s = 0) as is_learned
    from plans
    group by all
),

running as (
    -- If free running was never learned, the last plan stands in for it.
    select
        {{ signal }},
        checked.at_ds,
        case when checked.is_free and free.is_learned then 0 else checked.found_cycle_length_s end as cycle_length_s,
        case when checked.is_free and free.is_learned then 0 else checked.found_anchor_s end as anchor_s,
        case
            when (checked.is_free and free.is_learned) or checked.found_cycle_length_s = 0 then 0
            else checked.last_shift_s
        end as shift_s,
        case when not checked.is_free then checked.kept_length_s when not free.is_learned then 0 end as other_length_s,
        case when checked.is_free then 'recognised' else checked.found_source end as source
    from checked
    inner join free using ({{ signal }})
    where checked.next_ds is distinct from checked.at_ds
)

select
    {{ signal }},
    changes.at_ds,
    lead(changes.at_ds) over (partition by {{ signal }} order by changes.at_ds) as until_ds,
    cycle_length_s,
    plans.anchor_phase,
    anchor_s,
    plans.silence_s,
    changes.shift_s,
    changes.other_length_s,
    changes.source
from {{ changes_only('running', plan, 'partition by ' ~ signal ~ ' order by at_ds') }} as changes
inner join plans using ({{ signal }}, cycle_length_s, anchor_s)
