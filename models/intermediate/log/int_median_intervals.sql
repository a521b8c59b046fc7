select
    intersection_id,
    log_date,
    phase,
    state,
    count(*) as n,
    cast(percentile_disc(0.5) within group (order by ended_ds - started_ds) as bigint) as usual_ds
from {{ pending_days(ref('int_paired_intervals')) }} as stays
where fault is null and state in ('green', 'yellow') and {{ is_within_day('started_ds', 'ended_ds') }}
group by intersection_id, log_date, phase, state
