{{ config(materialized='by_day', meta={'is_summary': true}) }}

select
    intervals.intersection_id,
    intervals.log_date,
    plans.cycle_length_s,
    intervals.phase,
    intervals.state,
    intervals.ended_ds - intervals.started_ds as duration_ds,
    count(*) as n
from {{ pending_days(ref('fct_intervals')) }} as intervals
inner join {{ pending_days(ref('fct_plans')) }} as plans
    on {{ is_plan_at('plans', 'intervals', 'intervals.started_at') }}
where {{ is_used_for_training('intervals') }}
group by all
union all
-- As in the paper, a skipped phase counts as a split of 0.
select
    intersection_id,
    log_date,
    cycle_length_s,
    phase,
    'split' as state,
    0 as duration_ds,
    count(*) as n
from {{ pending_days(ref('int_skipped_phases')) }} as skips
group by all
