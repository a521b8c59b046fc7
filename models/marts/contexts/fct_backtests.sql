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
    outcomes.intersection_id,
    outcomes.log_date,
    'context' as predictor,
    {{ window_days() }} as window_days,
    outcomes.state,
    cast(sum(outcomes.stride_s) as bigint) as n_seconds,
    {{ exact_mean('abs(outcomes.likely_ds - outcomes.truth_ds) / 10') }} as mae_s,
    {{ exact_mean(capped_error_s('outcomes.likely_ds', 'outcomes.truth_ds')) }} as mae60_s,
    {{ exact_mean('power(outcomes.likely_ds - outcomes.truth_ds, 2) / 100') }} as mse_s2
from {{ pending_intersections(ref('int_outcomes')) }} as outcomes
inner join {{ ref('int_fits') }} as fits on outcomes.intersection_id = fits.intersection_id
-- A log of hours is held out within its day, which is no prediction from earlier days.
where outcomes.reader = 'full' and fits.fit = 'trial' and {{ time_of_day_ds('fits.cut_local_ds') }} = 0
group by outcomes.intersection_id, outcomes.log_date, outcomes.state
