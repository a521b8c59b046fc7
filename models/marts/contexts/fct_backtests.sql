select
    intersection_id,
    log_date,
    predictor,
    cast(window_days as integer) as window_days,
    state,
    n_seconds,
    mae_s,
    mae60_s,
    mse_s2
from {{ pending_intersections(ref('int_paper_backtests')) }} as paper
union all
select
    answers.intersection_id,
    answers.log_date,
    'context' as predictor,
    {{ window_days() }} as window_days,
    answers.state,
    cast(sum(answers.stride_s) as bigint) as n_seconds,
    {{ exact_mean('abs(answers.likely_ds - answers.remaining_ds) / 10') }} as mae_s,
    {{ exact_mean(capped_error_ds('answers.likely_ds', 'answers.remaining_ds') ~ ' / 10') }} as mae60_s,
    {{ exact_mean('power(answers.likely_ds - answers.remaining_ds, 2) / 100') }} as mse_s2
from {{ pending_intersections(ref('int_holdout_answers')) }} as answers
inner join {{ ref('int_fits') }} as fits on answers.intersection_id = fits.intersection_id
-- A log of hours is held out within its day, so it is not predicted from earlier days, and is left out.
where
    answers.purpose = 'holdout' and not answers.is_without_calls
    and fits.fit = 'holdout' and {{ time_of_day_ds('fits.training_end_local_ds') }} = 0
group by answers.intersection_id, answers.log_date, answers.state
