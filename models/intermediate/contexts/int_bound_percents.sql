{% set key = 'intersection_id, scored.log_date, days.is_without_calls' %}

with days as (
    select
        intersection_id,
        log_date,
        is_without_calls,
        safe_percent,
        count(*) as n
    from {{ pending_intersections(ref('int_holdout_answers')) }} as answers
    where purpose = 'holdout' and not fits_no_plan
    group by all
),

failures as (
    -- A bound taken above an answer's safe percent would have failed.
    select
        intersection_id,
        scored.log_date,
        days.is_without_calls,
        days.safe_percent,
        sum(sum(days.n)) over (partition by {{ key }} order by days.safe_percent) as n_failed_above,
        sum(sum(days.n)) over (partition by {{ key }}) as n
    from days
    inner join ({{ days_to_score('days') }}) as scored using (intersection_id)
    where scored.log_date is null or days.log_date < scored.log_date
    group by {{ key }}, days.safe_percent
)

select
    intersection_id,
    log_date,
    is_without_calls,
    cast(
        least(greatest(min(safe_percent), {{ var('lowest_bound_percent') }}), {{ var('highest_bound_percent') }})
        as integer
    ) as bound_percent
from failures
where 100 * n_failed_above > {{ var('bound_failure_percent') }} * n
group by intersection_id, log_date, is_without_calls
