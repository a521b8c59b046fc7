{% set n = numbers() %}
{% set GREEN, YELLOW, RED, CLEARED = n.green, n.yellow, n.red, n.cleared %}
{% set longest = var('longest_interval_ds') %}
{# At one instant a phase ends its service before it begins the next. #}
{% set in_order = 'partition by intersection_id, phase order by at_ds, step = 1, step' %}

with neighbours as (
    select
        *,
        lag(step) over in_order as last_step,
        at_ds - lag(at_ds) over in_order as last_ds,
        step = lag(step) over in_order and at_ds - lag(at_ds) over in_order <= 20
        or step = lead(step) over in_order and (lead(at_ds) over in_order) - at_ds <= 20 as is_doubled
    from {{ nearby_days(ref('int_changes')) }} as changes
    window in_order as ({{ in_order }})
),

changes as (
    -- A stand-in, such as 9 for 10, counts only where the proper code is not logged beside it.
    select
        intersection_id,
        log_date,
        phase,
        at_ds,
        offset_ds,
        step,
        is_seen,
        is_sampled,
        -- A change with an unknown time shows as step -1 to the changes before it.
        case when is_seen then step else -1 end as seen_step
    from neighbours
    where
        not (is_stand_in and coalesce(is_doubled, false))
        -- Walks and overlaps repeat their events, and a phase may be called inactive late.
        and not coalesce(
            (is_stand_in and step = {{ CLEARED }} or not {{ is_vehicle() }} and is_seen)
            and step != {{ GREEN }} and last_ds <= {{ longest }}
            and (step = last_step or step = {{ RED }} and last_step = {{ CLEARED }}),
            false
        )
),

runs as (
    select
        *,
        case
            when at_ds - lag(at_ds) over in_order <= {{ longest }} then lag(step) over in_order
        end as step_before,
        lag(at_ds) over in_order as before_ds,
        {% for ahead in (1, 2, 3) %}
            lead(seen_step, {{ ahead }}) over in_order as step_{{ ahead }},
            lead(at_ds, {{ ahead }}) over in_order as at_{{ ahead }}{{ ',' if not loop.last }}
        {% endfor %}
    from changes
    window in_order as ({{ in_order }})
),

habits as (
    select
        intersection_id,
        phase,
        log_date,
        count_if(step = {{ YELLOW }}) = 0 as has_no_yellow,
        -- Where red clearance is timed, an overlong yellow has lost the event that began it.
        case
            when count_if(step = {{ RED }}) = 0 then {{ longest }}
            else 3 + min(
                case
                    when step = {{ YELLOW }} and step_1 = {{ RED }} and {{ is_within_day('at_ds', 'at_1') }}
                        then at_1 - at_ds
                end
            )
        end as longest_yellow_ds
    from runs
    group by intersection_id, phase, log_date
),

kinds as (
    select * from runs
    inner join habits using (intersection_id, phase, log_date)
),

colours as (
    select
        intersection_id,
        log_date,
        phase,
        case step when {{ GREEN }} then 'green' when {{ YELLOW }} then 'yellow' else 'red' end
            as state,
        at_ds as started_ds,
        offset_ds,
        is_seen and coalesce(
            step != {{ CLEARED }}
            or step_before = {{ YELLOW }} and at_ds - before_ds <= longest_yellow_ds
            or step_before = {{ GREEN }} and has_no_yellow,
            false
        ) as has_start,
        case when step = {{ RED }} and step_1 = {{ CLEARED }} then at_2 else at_1 end as ended_ds,
        case when step = {{ RED }} and step_1 = {{ CLEARED }} then step_2 else step_1 end
            as end_step,
        case
            when step >= {{ RED }} then {{ GREEN }}
            when step_1 = {{ CLEARED }} and has_no_yellow then {{ CLEARED }}
            when step_1 = {{ CLEARED }} and step = {{ YELLOW }} and at_1 - at_ds <= longest_yellow_ds then {{ CLEARED }}
            when has_no_yellow then {{ RED }}
            else step + 1
        end as expected_step
    from kinds
    where step between {{ GREEN }} and {{ RED }}
        or (step = {{ CLEARED }} and step_before is distinct from {{ RED }})
),

services as (
    -- How many changes after the start of green the phase is done.
    select
        *,
        case
            when step != {{ GREEN }} then 0
            when step_1 = {{ YELLOW }} and step_2 = {{ RED }} and step_3 = {{ CLEARED }} then 3
            when step_1 in ({{ YELLOW }}, {{ RED }}) and step_2 = {{ CLEARED }} then 2
            when step_1 = {{ YELLOW }} then 2
            else 1
        end as n_steps
    from kinds
    -- A service that shows no start still marks its cycle as incomplete, unless a green begins at
    -- that very instant: a phase has one split at a time.
    where {{ is_vehicle() }} and (
        step = {{ GREEN }} or step > {{ GREEN }} and step_before >= step
        {% for ahead in (1, 2, 3) %}
            and not coalesce(step_{{ ahead }} = {{ GREEN }} and at_{{ ahead }} = at_ds, false)
        {% endfor %}
    )
),

splits as (
    select
        intersection_id,
        log_date,
        phase,
        at_ds as started_ds,
        offset_ds,
        is_seen and step = {{ GREEN }} as has_start,
        case n_steps when 3 then at_3 when 2 then at_2 else at_1 end as ended_ds,
        case n_steps when 3 then step_3 when 2 then step_2 else step_1 end as end_step,
        case
            when step_1 = {{ CLEARED }} and has_no_yellow then {{ CLEARED }}
            when n_steps = 2 and step_2 = {{ RED }} or n_steps = 1 and has_no_yellow then {{ RED }}
            when n_steps > 1 then {{ CLEARED }}
            else {{ YELLOW }}
        end as expected_step
    from services
),

open_clearances as (
    select
        *,
        {{ each_integer(div('ended_ds', 100), div('ended_ds + 80', 100)) }} as bucket
    from splits
    where end_step = {{ RED }} and expected_step = {{ RED }}
),

clearances as (
    -- Where the end of red clearance is not logged, it is when the next green begins, within 8 s:
    -- the next in the phase's own ring, else any.
    select
        open_clearances.intersection_id,
        open_clearances.phase,
        open_clearances.started_ds,
        coalesce(
            min(case when own.ring = other.ring then greens.at_ds end), min(greens.at_ds)
        ) as cleared_ds
    from open_clearances
    inner join changes as greens
        on
            open_clearances.intersection_id = greens.intersection_id
            and open_clearances.bucket = {{ div('greens.at_ds', 100) }}
    left join {{ ref('dim_rings') }} as own
        on open_clearances.intersection_id = own.intersection_id and open_clearances.phase = own.phase
    left join {{ ref('dim_rings') }} as other
        on greens.intersection_id = other.intersection_id and greens.phase = other.phase
    where
        greens.seen_step = {{ GREEN }} and {{ is_vehicle('greens.phase') }}
        and greens.at_ds between open_clearances.ended_ds and open_clearances.ended_ds + 80
    group by open_clearances.intersection_id, open_clearances.phase, open_clearances.started_ds
),

ring_splits as (
    select
        *,
        lead(at_ds) over in_order as ended_ds,
        case when lead(is_seen) over in_order then {{ CLEARED }} else -1 end as end_step
    from {{ nearby_days(ref('int_ring_changes')) }} as ring_changes
    window in_order as (partition by intersection_id, ring order by at_ds)
),

stays as (
    select * from colours
    union all
    select
        splits.intersection_id,
        splits.log_date,
        splits.phase,
        'split' as state,
        splits.started_ds,
        splits.offset_ds,
        splits.has_start,
        coalesce(clearances.cleared_ds, splits.ended_ds) as ended_ds,
        splits.end_step,
        splits.expected_step
    from splits
    left join clearances
        on
            splits.intersection_id = clearances.intersection_id
            and splits.phase = clearances.phase
            and splits.started_ds = clearances.started_ds
    union all
    -- Both rings may name one phase.
    select
        intersection_id,
        min(log_date) as log_date,
        phase,
        'split' as state,
        at_ds as started_ds,
        min(offset_ds) as offset_ds,
        min(is_seen) as has_start,
        max(ended_ds) as ended_ds,
        min(end_step) as end_step,
        {{ CLEARED }} as expected_step
    from ring_splits
    where phase > 0
    group by intersection_id, phase, at_ds
)

select
    intersection_id,
    log_date,
    phase,
    state,
    started_ds,
    offset_ds,
    case when ended_ds - started_ds <= {{ longest }} then ended_ds end as ended_ds,
    case
        when ended_ds is null or ended_ds - started_ds > {{ longest }} then 'no_end'
        when end_step = -1 then 'hole'
        when end_step = {{ n.dark }} and not {{ is_overlap() }} then 'flash'
        when not has_start then 'no_start'
        -- An overlap goes dark whenever a green arrow takes over its head.
        when end_step not in (expected_step, {{ n.dark }}) then 'broken_order'
    end as fault
from stays
