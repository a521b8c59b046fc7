{% set tried = 'intersection_id, uses.log_date, days.reader, days.lacks_calls' %}

with outcomes as (
    select * from {{ pending_intersections(ref('int_outcomes')) }} as pending
),

days as (
    select
        intersection_id,
        log_date,
        reader,
        lacks_calls,
        safe_percent,
        count(*) as n
    from outcomes
    group by all
),

shares as (
    select
        intersection_id,
        uses.log_date,
        days.reader,
        days.lacks_calls,
        days.safe_percent,
        sum(sum(days.n)) over (partition by {{ tried }} order by days.safe_percent)
        / sum(sum(days.n)) over (partition by {{ tried }}) as share
    from days
    inner join ({{ uses_of_trials('days') }}) as uses using (intersection_id)
    where uses.log_date is null or days.log_date < uses.log_date
    group by {{ tried }}, days.safe_percent
)

-- The highest percent at which the bound held 82% of the time: days to come differ a little more.
-- A first reader has one percent, which must hold with calls and without.
select
    intersection_id,
    log_date,
    reader,
    cast(least(35, greatest(5, min(safe_percent))) as integer) as bound_percent
from shares
where share > 0.18
group by intersection_id, log_date, reader
