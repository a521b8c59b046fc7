{% set codes = numbers() %}

with shown as (
    -- Where one instant has several changes, a phase ends one service before it begins the next.
    select
        intersection_id,
        phase,
        at_ds,
        min(offset_ds) as offset_ds,
        min(is_seen) as is_start_seen,
        case
            when max(step = {{ codes.green }}) then 'green'
            when max(step) >= {{ codes.red }} then 'red'
            when max(step) = {{ codes.yellow }} then 'yellow'
            else 'dark'
        end as state
    from {{ followed_days(ref('int_changes')) }} as changes
    group by intersection_id, phase, at_ds
),

compared as (
    select
        *,
        lag(state) over (partition by intersection_id, phase order by at_ds) as state_before
    from shown
),

spans as (
    select
        *,
        lead(at_ds) over (partition by intersection_id, phase order by at_ds) as until_ds
    from compared
    where state is distinct from state_before or state = 'green' or not is_start_seen
),

means as (
    select
        *,
        lag(until_ds - at_ds) over same_state as previous_duration_ds,
        {{ div(
            'sum(least(until_ds - at_ds, ' ~ var('clock_end_ds') ~ ')) over latest', 'count(*) over latest'
        ) }} as mean_ds
    from spans
    window
        same_state as (partition by intersection_id, phase, state order by at_ds),
        latest as (
            partition by intersection_id, phase, state order by at_ds
            rows between {{ var('n_usual') - 1 }} preceding and current row
        )
)

select
    intersection_id,
    phase,
    masked.at_ds,
    masked.until_ds,
    masked.offset_ds,
    masked.is_start_seen,
    masked.state,
    masked.state_before,
    masked.previous_duration_ds,
    -- Only intervals that have ended count, so that nothing is read from the future.
    {% for state in ('green', 'red') %}
        cast(
            {{ last_known("case when masked.state = '" ~ state ~ "' then masked.mean_ds end") }} over earlier
            as integer
        ) as usual_{{ state }}_ds,
    {% endfor %}
    masked.mask,
    coalesce(phases.rivals, 0) as conflicting_phases
from {{ with_masks('means') }} as masked
left join {{ ref('fct_phases') }} as phases using (intersection_id, phase)
window earlier as (
    partition by intersection_id, phase order by masked.at_ds rows between unbounded preceding and 1 preceding
)
