select
    intersection_id,
    log_date,
    'interval' as kind,
    invalid_reason as reason,
    count(*) as n
from {{ pending_days(ref('fct_intervals')) }} as intervals
group by intersection_id, log_date, invalid_reason
union all
select
    intersection_id,
    log_date,
    'cycle' as kind,
    irregular_reason as reason,
    count(*) as n
from {{ pending_days(ref('fct_cycles')) }} as cycles
group by intersection_id, log_date, irregular_reason
union all
select
    intersection_id,
    log_date,
    'row' as kind,
    'ambiguous_time' as reason,
    cast(sum(n_rows) as bigint) as n
from {{ pending_days(ref('stg_minutes')) }} as minutes
where is_ambiguous
group by intersection_id, log_date
