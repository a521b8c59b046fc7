with outcomes as (
    select * from {{ pending_intersections(ref('int_outcomes')) }} as pending
),

days as (
    select
        intersection_id,
        log_date,
        safe_percent,
        count(*) as n
    from outcomes
    group by all
),

shares as (
    select
        intersection_id,
        uses.log_date,
        days.safe_percent,
        sum(sum(days.n)) over (partition by intersection_id, uses.log_date order by days.safe_percent)
        / sum(sum(days.n)) over (partition by intersection_id, uses.log_date) as share
    from days
    inner join ({{ uses_of_trials('days') }}) as uses using (intersection_id)
    where uses.log_date is null or days.log_date < uses.log_date
    group by intersection_id, uses.log_date, days.safe_percent
)

-- The highest percent at which the bound held 82% of the time: days to come differ a little more.
select
    intersection_id,
    log_date,
    cast(least(35, greatest(5, min(safe_percent))) as integer) as bound_percent
from shares
where share > 0.18
group by intersection_id, log_date
