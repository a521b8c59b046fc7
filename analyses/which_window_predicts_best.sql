-- Does a longer history help? If it does, build with that --window-days.
-- Windows that reach back past a signal's first day all hold the same data, so their errors are equal.
select
    intersection_id,
    window_days,
    count(distinct log_date) as n_days,
    round(sum(mae60_s * n_seconds) / sum(n_seconds), 3) as mae60_s
from {{ ref('fct_backtests') }}
where predictor = 'median' and state in ('green', 'red')
group by intersection_id, window_days
order by intersection_id, window_days
