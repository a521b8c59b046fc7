{% set plain = var('plain_bound_percent') %}

with holdouts as (
    select
        intersection_id,
        -- The shorter the holdout, the more of the margins is kept, whatever its answers needed.
        least(1, greatest({{ var('least_margin_share') }}e0, {{ var('long_holdout_s') }} / sum(stride_s)))
            as least_caution,
        {% for bound in ('min', 'max') %}
            percentile_disc({{ var('needed_margin_quantile') }}) within group (order by {{ bound }}_margin_needed)
                as {{ bound }}_margin_needed,
        {% endfor %}
        sum(stride_s) >= {{ var('long_holdout_s') }} and count(distinct log_date) >= {{ var('long_holdout_days') }}
            as is_long
    from {{ pending_intersections(ref('int_holdout_answers')) }} as answers
    where purpose = 'holdout' and not is_without_calls and not fits_no_plan
    group by intersection_id
),

percents as (
    select
        intersection_id,
        max(case when not is_without_calls then bound_percent end) as bound_percent,
        max(case when is_without_calls then bound_percent end) as no_calls_bound_percent
    from {{ pending_intersections(ref('int_bound_percents')) }} as pending
    where log_date is null
    group by intersection_id
),

ranges as (
    -- Starts and ends count alike.
    select
        intersection_id,
        percentile_disc({{ var('range_failure_percent') / 100 }}) within group (
            order by case when instant_id % 2 = 0 then start_safe_percent else end_safe_percent end
        ) as range_percent
    from {{ pending_intersections(ref('int_holdout_forecasts')) }} as forecasts
    group by intersection_id
),

traffic as (
    select
        intersection_id,
        percentile_disc({{ var('heavy_traffic_quantile') }}) within group (order by n_recent_greens)
            as most_recent_greens
    from {{ pending_intersections(ref('int_stages')) }} as stages
    group by intersection_id
),

tuned as (
    select
        intersection_id,
        -- A short holdout cannot show that a bolder bound also holds on other days.
        case when holdouts.is_long then percents.bound_percent else least(percents.bound_percent, {{ plain }}) end
            as bound_percent,
        {% for bound in ('min', 'max') %}
            ceil(100 * least(1, greatest(
                holdouts.least_caution,
                {{ var('margin_safety_factor') }} * coalesce(holdouts.{{ bound }}_margin_needed, 1)
            ))) / 1e2 as {{ bound }}_caution,
        {% endfor %}
        percents.no_calls_bound_percent,
        least(
            greatest(ranges.range_percent, {{ var('lowest_range_percent') }}),
            case when holdouts.is_long then {{ var('highest_range_percent') }} else {{ var('plain_range_percent') }} end
        ) as range_percent,
        cast(traffic.most_recent_greens as integer) as most_recent_greens
    from {{ pending_intersections(ref('dim_intersections')) }} as intersections
    left join holdouts using (intersection_id)
    left join percents using (intersection_id)
    left join ranges using (intersection_id)
    left join traffic using (intersection_id)
)

select
    intersection_id,
    bound_percent,
    min_caution,
    max_caution,
    least(no_calls_bound_percent, bound_percent) as no_calls_bound_percent,
    -- A basic reader cannot tell an hour that was never logged, or heavy traffic, so it is always cautious.
    least(no_calls_bound_percent, bound_percent, {{ var('cautious_bound_percent') }}) as first_bound_percent,
    most_recent_greens,
    {{ var('busy_minimum_percent') }} as busy_minimum_percent,
    cast(range_percent as integer) as range_percent
from tuned
