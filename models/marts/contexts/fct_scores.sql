select
    answers.intersection_id,
    answers.log_date,
    cast(sum(answers.stride_s) as bigint) as n_seconds,
    {{ exact_mean(capped_error_ds('answers.likely_ds', 'answers.remaining_ds') ~ ' / 10') }} as mae60_s,
    {{ exact_mean(capped_error_ds('answers.baseline_ds', 'answers.remaining_ds') ~ ' / 10') }} as baseline_mae60_s,
    {% for name, condition in [
        ('within_2s', 'abs(answers.likely_ds - answers.remaining_ds) <= ' ~ var('hit_ds')),
        ('bound_held', 'answers.safe_percent >= coalesce(percents.bound_percent, ' ~ var('plain_bound_percent') ~ ')'),
        ('min_held', 'coalesce(answers.min_margin_needed, 0) <= 1'),
        ('max_held', 'coalesce(answers.max_margin_needed, 0) <= 1'),
        ('off_plan_share', 'answers.off_plan = 1')
    ] %}
        {{ exact_mean('cast(' ~ condition ~ ' as integer)') }} as {{ name }},
    {% endfor %}
    -- The middle of each agreement's range. The calibrated confidence would not do: it is fitted to these days.
    {{ exact_mean('(answers.agreement + 0.5e0) / 10') }} as expected_within_2s,
    {{ exact_mean('cast(answers.fits_no_plan and answers.cycle_length_s > 0 as integer)') }} as no_plan_share
from {{ pending_intersections(ref('int_holdout_answers')) }} as answers
left join {{ ref('int_bound_percents') }} as percents using (intersection_id, log_date, is_without_calls)
where answers.purpose = 'holdout' and not answers.is_without_calls
group by answers.intersection_id, answers.log_date
