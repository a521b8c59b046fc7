{% set late_ds = off_cycle_ds(time_of_day_ds('green_ends.local_ds') ~ ' - 10 * plans.anchor_s', 'cycle_length_s') %}

with reports as (
    select
        intersection_id,
        at_ds,
        max(event_param) as pattern
    from {{ events_about('plan', followed_days(ref('int_events'))) }} as events
    where meaning in ('pattern', 'free_pattern')
    group by intersection_id, at_ds
),

timeline as (
    select
        intersection_id,
        at_ds,
        pattern,
        null as local_ds,
        null as phase,
        null as cycle_length_s
    from reports
    union all
    select
        greens.intersection_id,
        greens.ended_ds as at_ds,
        null as pattern,
        greens.ended_ds + greens.offset_ds as local_ds,
        greens.phase,
        plans.cycle_length_s
    from {{ in_window(ref('fct_intervals')) }} as greens
    inner join {{ ref('fct_plans') }} as plans on {{ is_plan_at('plans', 'greens', 'greens.ended_at') }}
    where
        greens.is_valid and greens.state = 'green' and {{ is_vehicle('greens.phase') }}
        and greens.intersection_id in (select reports.intersection_id from reports)
),

green_ends as (
    select
        intersection_id,
        local_ds,
        phase,
        cycle_length_s,
        {{ last_known('pattern') }} over (partition by intersection_id order by at_ds, local_ds is null) as pattern
    from timeline
),

votes as (
    select
        intersection_id,
        fits.fit,
        green_ends.pattern,
        cycle_length_s,
        plans.anchor_s,
        count(*) as n_ends,
        count_if(green_ends.phase = plans.anchor_phase and abs({{ late_ds }}) <= {{ var('in_step_ds') }}) as n_in_step
    from green_ends
    inner join {{ ref('int_fits') }} as fits using (intersection_id)
    left join {{ ref('int_timing_plans') }} as plans using (intersection_id, fit, cycle_length_s)
    -- Pattern 0 is "unknown".
    where green_ends.pattern > 0 and green_ends.local_ds < fits.training_end_local_ds
    group by all
),

ranked as (
    -- The length under which most greens ended, and of its plans the one that most of them were in step with.
    select
        *,
        row_number() over (
            partition by intersection_id, fit, pattern
            order by n_ends desc, n_in_step desc, cycle_length_s asc, anchor_s asc
        ) as place
    from votes
)

select
    intersection_id,
    fit,
    cast(pattern as integer) as pattern,
    cycle_length_s,
    anchor_s
from ranked
where place = 1 and anchor_s is not null
