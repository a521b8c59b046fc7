{{ config(meta={'batch_size': 2}) }}

{% set answer = 'intersection_id, instant_id, phase, is_without_calls' %}

-- The linter cannot yet parse the lambdas that the macros write.
-- noqa: disable=PRS
with samples as (
    -- Calibration and scores are those of the vehicle phases.
    select * from {{ pending_intersections(ref('int_samples')) }} as pending
    where purpose != 'training' and {{ is_vehicle() }}
),

samples_by_feed as (
    -- A live feed may lack the calls that the log has. So some samples are answered once more without them.
    select
        samples.intersection_id,
        samples.instant_id,
        samples.phase,
        feeds.is_without_calls
    from samples
    cross join (values (false), (true)) as feeds (is_without_calls)
    where
        not feeds.is_without_calls
        or (
            samples.waiting is not null and samples.purpose = 'holdout'
            and samples.instant_id % {{ var('without_calls_every') }} = 0
        )
),

predictions as (
    select
        predictions.*,
        samples_by_feed.is_without_calls,
        coalesce(weights.context_weight, {{ var('default_context_weight') }}) as context_weight
    from {{ pending_intersections(ref('int_holdout_predictions')) }} as predictions
    inner join samples_by_feed using (intersection_id, instant_id, phase)
    inner join {{ ref('contexts') }} as contexts using (context)
    left join {{ pending_intersections(ref('int_context_weights')) }} as weights
        using (intersection_id, log_date, cycle_length_s, phase, state, context)
    where not (samples_by_feed.is_without_calls and contexts.needs_calls)
),

blends as (
    select
        {{ answer }},
        {{ blend() }} as points,
        {{ strength() }} as strength,
        max(case when context = 'paper' then p50_ds end) as paper_ds,
        max(context = 'other_length') as is_other_length_learned,
        max(min_margin_needed) as min_margin_needed,
        max(max_margin_needed) as max_margin_needed
    from predictions
    group by {{ answer }}
),

medians as (
    select
        *,
        {{ blended_quantile_ds(50) }} as likely_ds,
        samples.other_length is not null and not blends.is_other_length_learned as fits_no_plan
    from blends
    inner join samples using (intersection_id, instant_id, phase)
)

select
    {{ answer }},
    purpose,
    cast({{ from_ds('local_ds') }} as date) as log_date,
    local_ds,
    state,
    stride_s,
    cycle_length_s,
    off_plan,
    fits_no_plan,
    strength,
    {{ agreement() }} as agreement,
    remaining_ds,
    likely_ds,
    greatest(coalesce(paper_ds, likely_ds), {{ var('soonest_ds') }}) as baseline_ds,
    -- While no plan fits, only a share of the bound is promised, and there are no hard bounds.
    cast({{ div('100 * ' ~ blended_weight(
        0, 'remaining_ds * 100 / case when fits_no_plan then ' ~ var('no_plan_bound_percent') ~ ' else 100 end'
    ), blended_weight()) }} as integer) as safe_percent,
    case when not fits_no_plan then min_margin_needed end as min_margin_needed,
    case when not fits_no_plan then max_margin_needed end as max_margin_needed
from medians
