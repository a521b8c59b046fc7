{% set n = numbers() %}
{% set GREEN, YELLOW, RED, CLEARED = n.green, n.yellow, n.red, n.cleared %}
{# Takes the place of a change's step where the time of that change is unknown. #}
{% set UNSEEN = -1 %}
{% set longest = var('longest_interval_ds') %}
{% set duplicate_ds = var('duplicate_change_ds') %}
{% set clearance_ds = var('max_unlogged_clearance_ds') %}
{# Of a light's changes at one instant the green sorts last: one split ends before the next begins. #}
{% set in_order = 'partition by intersection_id, phase order by at_ds, step = ' ~ GREEN ~ ', step' %}

-- Pairs each change of a light with the change that ends it. A light goes through the steps
-- 1 (green), 2 (yellow), 3 (red clearance) and 4 (red clearance over). 0 is dark.
with logged_changes as (
    select
        *,
        lag(step) over in_order as previous_step,
        at_ds - lag(at_ds) over in_order as since_previous_ds,
        step = lag(step) over in_order and at_ds - lag(at_ds) over in_order <= {{ duplicate_ds }}
        or step = lead(step) over in_order and (lead(at_ds) over in_order) - at_ds <= {{ duplicate_ds }}
            as is_duplicated
    from {{ nearby_days(ref('int_changes')) }} as changes
    window in_order as ({{ in_order }})
),

changes as (
    select
        intersection_id,
        log_date,
        phase,
        at_ds,
        offset_ds,
        step,
        is_seen,
        is_sampled,
        case when is_seen then step else {{ UNSEEN }} end as seen_step
    from logged_changes
    where
        -- A fallback event, such as 9 (end of yellow), is needed only where the preferred one, here 10
        -- (start of red clearance), is not logged beside it.
        not (is_stand_in and coalesce(is_duplicated, false))
        -- Drop events that only restate the colour. Pedestrian signals and overlaps repeat theirs, and
        -- event 12 (phase inactive) may come long after the red clearance has ended.
        and not coalesce(
            (is_stand_in and step = {{ CLEARED }} or not {{ is_vehicle() }} and is_seen)
            and step != {{ GREEN }} and since_previous_ds <= {{ longest }}
            and (step = previous_step or step = {{ RED }} and previous_step = {{ CLEARED }}),
            false
        )
),

sequences as (
    -- Each change with the one before it and the next three, which are enough to finish a split.
    select
        *,
        case
            when at_ds - lag(at_ds) over in_order <= {{ longest }} then lag(step) over in_order
        end as previous_step,
        lag(at_ds) over in_order as previous_ds,
        {% for ahead in (1, 2, 3) %}
            lead(seen_step, {{ ahead }}) over in_order as step_{{ ahead }},
            lead(at_ds, {{ ahead }}) over in_order as at_{{ ahead }}{{ ',' if not loop.last }}
        {% endfor %}
    from changes
    window in_order as ({{ in_order }})
),

daily_yellows as (
    -- What a light does that day tells a step that it never has from a step whose row was lost.
    select
        intersection_id,
        phase,
        log_date,
        count_if(step = {{ YELLOW }}) = 0 as has_no_yellow,
        -- The limit for a yellow that goes straight to step 4. If the light has a red clearance at
        -- other times, a longer yellow probably includes one whose start was lost.
        case
            when count_if(step = {{ RED }}) = 0 then {{ longest }}
            else {{ var('yellow_margin_ds') }} + min(
                case
                    when step = {{ YELLOW }} and step_1 = {{ RED }} and {{ is_within_day('at_ds', 'at_1') }}
                        then at_1 - at_ds
                end
            )
        end as longest_yellow_ds
    from sequences
    group by intersection_id, phase, log_date
),

sequences_with_yellows as (
    select * from sequences
    inner join daily_yellows using (intersection_id, phase, log_date)
),

colour_intervals as (
    -- A driver sees steps 3 and 4 as one red. It starts at step 3, or at step 4 if no step 3 came first.
    select
        intersection_id,
        log_date,
        phase,
        case step when {{ GREEN }} then 'green' when {{ YELLOW }} then 'yellow' else 'red' end
            as state,
        at_ds as started_ds,
        offset_ds,
        -- Step 4 is the true start of a red only if there was no red clearance before it.
        is_seen and coalesce(
            step != {{ CLEARED }}
            or previous_step = {{ YELLOW }} and at_ds - previous_ds <= longest_yellow_ds
            or previous_step = {{ GREEN }} and has_no_yellow,
            false
        ) as has_start,
        case when step = {{ RED }} and step_1 = {{ CLEARED }} then at_2 else at_1 end as ended_ds,
        case when step = {{ RED }} and step_1 = {{ CLEARED }} then step_2 else step_1 end
            as end_step,
        -- The step that ends this interval if no row was lost.
        case
            when step >= {{ RED }} then {{ GREEN }}
            when step_1 = {{ CLEARED }} and has_no_yellow then {{ CLEARED }}
            when step_1 = {{ CLEARED }} and step = {{ YELLOW }} and at_1 - at_ds <= longest_yellow_ds then {{ CLEARED }}
            when has_no_yellow then {{ RED }}
            else step + 1
        end as expected_step
    from sequences_with_yellows
    where step between {{ GREEN }} and {{ RED }}
        or (step = {{ CLEARED }} and previous_step is distinct from {{ RED }})
),

split_starts as (
    select
        *,
        -- Which of the next three changes ends the split.
        case
            when step != {{ GREEN }} then 0
            when step_1 = {{ YELLOW }} and step_2 = {{ RED }} and step_3 = {{ CLEARED }} then 3
            when step_1 in ({{ YELLOW }}, {{ RED }}) and step_2 = {{ CLEARED }} then 2
            when step_1 = {{ YELLOW }} then 2
            else 1
        end as n_steps
    from sequences_with_yellows
    -- A split starts at a green. If the steps go backwards or repeat with no green, a green was lost:
    -- that gives an invalid split, so that its cycle is not taken for complete. It is left out if a
    -- green begins at the same instant, since a phase has only one split at a time.
    where {{ is_vehicle() }} and (
        step = {{ GREEN }} or step > {{ GREEN }} and previous_step >= step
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
    from split_starts
),

unfinished_splits as (
    -- The end of their red clearance is not logged. Bucket by 10 s, so that the next join is an
    -- equi-join and not a range join.
    select
        *,
        {{ each_integer(div('ended_ds', 100), div('ended_ds + ' ~ clearance_ds, 100)) }} as bucket
    from splits
    where end_step = {{ RED }} and expected_step = {{ RED }}
),

inferred_split_ends as (
    -- Such a clearance ends when the next green begins: one in the same ring if there is one, else any.
    select
        unfinished.intersection_id,
        unfinished.phase,
        unfinished.started_ds,
        coalesce(
            min(case when own.ring = other.ring then greens.at_ds end), min(greens.at_ds)
        ) as cleared_ds
    from unfinished_splits as unfinished
    inner join changes as greens
        on
            unfinished.intersection_id = greens.intersection_id
            and unfinished.bucket = {{ div('greens.at_ds', 100) }}
    left join {{ ref('dim_rings') }} as own
        on unfinished.intersection_id = own.intersection_id and unfinished.phase = own.phase
    left join {{ ref('dim_rings') }} as other
        on greens.intersection_id = other.intersection_id and greens.phase = other.phase
    where
        greens.seen_step = {{ GREEN }} and {{ is_vehicle('greens.phase') }}
        and greens.at_ds between unfinished.ended_ds and unfinished.ended_ds + {{ clearance_ds }}
    group by unfinished.intersection_id, unfinished.phase, unfinished.started_ds
),

ring_splits as (
    -- Ring samples have no colours. A split lasts until its ring moves on to another phase.
    select
        *,
        lead(at_ds) over in_order as ended_ds,
        case when lead(is_seen) over in_order then {{ CLEARED }} else {{ UNSEEN }} end as end_step
    from {{ nearby_days(ref('int_ring_changes')) }} as ring_changes
    window in_order as (partition by intersection_id, ring order by at_ds)
),

intervals as (
    select * from colour_intervals
    union all
    select
        splits.intersection_id,
        splits.log_date,
        splits.phase,
        'split' as state,
        splits.started_ds,
        splits.offset_ds,
        splits.has_start,
        coalesce(inferred.cleared_ds, splits.ended_ds) as ended_ds,
        splits.end_step,
        splits.expected_step
    from splits
    left join inferred_split_ends as inferred
        on
            splits.intersection_id = inferred.intersection_id
            and splits.phase = inferred.phase
            and splits.started_ds = inferred.started_ds
    union all
    -- Grouped, because both rings may report the same phase.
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
        when end_step = {{ UNSEEN }} then 'hole'
        -- Going dark is normal for an overlap: it does so whenever a green arrow takes over its head.
        when end_step = {{ n.dark }} and not {{ is_overlap() }} then 'flash'
        when not has_start then 'no_start'
        when end_step not in (expected_step, {{ n.dark }}) then 'broken_order'
    end as invalid_reason
from intervals
