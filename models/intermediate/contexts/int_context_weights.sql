{% set key = 'intersection_id, cycle_length_s, phase, state, context' %}

with predictions as (
    -- The context with no clock is the last resort, and keeps the default weight.
    select pending.*
    from {{ pending_intersections(ref('int_holdout_predictions')) }} as pending
    inner join {{ ref('contexts') }} as contexts on pending.context = contexts.context
    where pending.purpose = 'holdout' and contexts.clock is not null
),

mean_errors as (
    select
        intersection_id,
        instant_id,
        phase,
        {{ div('sum(error_ds)', 'count(*)') }} as mean_error_ds
    from predictions
    group by intersection_id, instant_id, phase
),

daily_errors as (
    -- Each context's error, beside the mean error of all contexts on the same samples.
    select
        {{ key }},
        predictions.log_date,
        sum(predictions.error_ds) as own_error_ds,
        sum(mean_errors.mean_error_ds) as mean_error_ds
    from predictions
    inner join mean_errors using (intersection_id, instant_id, phase)
    group by {{ key }}, predictions.log_date
),

errors as (
    select
        {{ key }},
        scored.log_date,
        {% for name in ('own_error_ds', 'mean_error_ds') %}
            sum(
                case when scored.log_date is null or daily_errors.log_date < scored.log_date then {{ name }} else 0 end
            ) as {{ name }}{{ ',' if not loop.last }}
        {% endfor %}
    from daily_errors
    inner join ({{ days_to_score('daily_errors') }}) as scored using (intersection_id)
    group by {{ key }}, scored.log_date
),

overall_advantages as (
    select
        intersection_id,
        {{ is_vehicle() }} as is_vehicle,
        state,
        context,
        log_date,
        cast(sum(mean_error_ds) + {{ var('overall_advantage_prior_ds') }} as double)
        / (sum(own_error_ds) + {{ var('overall_advantage_prior_ds') }}) as advantage
    from errors
    group by all
),

plans_and_lights as (
    select distinct
        intersection_id,
        schedules.cycle_length_s,
        lights.phase
    from {{ pending_intersections(ref('int_schedules')) }} as schedules
    inner join {{ ref('fct_phases') }} as lights using (intersection_id)
),

advantages as (
    -- Where a plan and light had few samples, the context's advantage over all of them stands in.
    select
        wanted.intersection_id,
        overall.log_date,
        wanted.cycle_length_s,
        wanted.phase,
        overall.state,
        overall.context,
        (coalesce(errors.mean_error_ds, 0) + {{ var('own_advantage_prior_ds') }} * overall.advantage)
        / (coalesce(errors.own_error_ds, 0) + {{ var('own_advantage_prior_ds') }}) as advantage
    from plans_and_lights as wanted
    inner join overall_advantages as overall
        on wanted.intersection_id = overall.intersection_id and ({{ is_vehicle('wanted.phase') }}) = overall.is_vehicle
    left join errors
        on
            wanted.intersection_id = errors.intersection_id and wanted.cycle_length_s = errors.cycle_length_s
            and wanted.phase = errors.phase and overall.state = errors.state and overall.context = errors.context
            and overall.log_date is not distinct from errors.log_date
)

select
    {{ key }},
    advantages.log_date,
    cast(least(
        greatest(round(contexts.prior_weight * power(advantages.advantage, {{ var('advantage_power') }})), 1),
        {{ var('most_context_weight') }}
    ) as integer) as context_weight
from advantages
inner join {{ ref('contexts') }} as contexts using (context)
