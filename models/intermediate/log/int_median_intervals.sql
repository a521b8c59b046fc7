select
    intersection_id,
    log_date,
    phase,
    state,
    count(*) as n,
    cast(percentile_disc(0.5) within group (order by ended_ds - started_ds) as bigint) as median_ds
from {{ pending_days(ref('int_paired_intervals')) }} as intervals
-- Intervals that cross midnight are left out, so that a day's median does not depend on the next day's log.
where invalid_reason is null and state != 'split' and {{ is_within_day('started_ds', 'ended_ds') }}
group by intersection_id, log_date, phase, state
