select
    outcomes.intersection_id,
    outcomes.log_date,
    cast(sum(outcomes.stride_s) as bigint) as n_seconds,
    {{ exact_mean(capped_error_s('outcomes.likely_ds', 'outcomes.truth_ds')) }} as mae60_s,
    {{ exact_mean(capped_error_s('outcomes.baseline_ds', 'outcomes.truth_ds')) }} as baseline_mae60_s,
    {% for name, condition in [
        ('within_2s', 'abs(outcomes.likely_ds - outcomes.truth_ds) <= 20'),
        ('bound_held', 'outcomes.safe_percent >= coalesce(percents.bound_percent, 20)'),
        ('min_held', 'coalesce(outcomes.low_need, 0) <= 1'),
        ('max_held', 'coalesce(outcomes.high_need, 0) <= 1'),
        ('off_plan_share', 'outcomes.off_plan = 1')
    ] %}
        {{ exact_mean('cast(' ~ condition ~ ' as integer)') }} as {{ name }}{{ ',' if not loop.last }}
    {% endfor %}
from {{ pending_intersections(ref('int_outcomes')) }} as outcomes
left join {{ ref('int_bound_percents') }} as percents
    on
        outcomes.intersection_id = percents.intersection_id and outcomes.log_date = percents.log_date
        and outcomes.reader = percents.reader
where outcomes.reader = 'full'
group by outcomes.intersection_id, outcomes.log_date
