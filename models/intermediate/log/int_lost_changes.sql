{% set minute_ds = 600 %}

with stays as (
    select
        stays.*,
        usual.n as n_that_day,
        usual.usual_ds
    from {{ pending_days(ref('int_stays')) }} as stays
    inner join {{ ref('int_usual_stays') }} as usual using (intersection_id, log_date, phase, state)
    where stays.fault is null
),

greens as (
    select
        intersection_id,
        log_date,
        phase,
        started_ds,
        ended_ds,
        n_that_day,
        2 * (ended_ds - started_ds) > 3 * usual_ds as is_long
    from stays
    where state = 'green' and {{ is_vehicle() }} and {{ is_within_day('started_ds', 'ended_ds') }}
),

meetings as (
    -- Each green with each that began during it. Meeting by the minute keeps the join an equality.
    select
        own.intersection_id,
        own.log_date,
        own.phase,
        least(own.phase, other.phase) * 256 + greatest(own.phase, other.phase) as pair,
        least(own.n_that_day, other.n_that_day) as n_that_day,
        other.started_ds as at_ds,
        own.is_long and other.started_ds > own.started_ds and other.ended_ds < own.ended_ds as is_swallowed
    from (
        select
            *,
            {{ each_integer(div('started_ds', minute_ds), div('ended_ds', minute_ds)) }} as minute_number
        from greens
    ) as own
    inner join greens as other
        on
            own.intersection_id = other.intersection_id
            and own.minute_number = {{ div('other.started_ds', minute_ds) }}
    where own.phase != other.phase and other.started_ds >= own.started_ds and other.started_ds < own.ended_ds
),

rivals as (
    -- Phases that may run together also overlap in part. Rivals meet only where rows are lost.
    select
        intersection_id,
        log_date,
        pair
    from meetings
    group by intersection_id, log_date, pair
    having
        min(n_that_day) >= 8 and 4 * count(*) <= min(n_that_day)
        and 100 * count_if(not is_swallowed) <= min(n_that_day)
)

select
    intersection_id,
    log_date,
    meetings.phase,
    meetings.at_ds
from meetings
inner join rivals using (intersection_id, log_date, pair)
where meetings.is_swallowed
union all
-- A yellow has a set length, give or take what an extension adds.
select
    intersection_id,
    log_date,
    phase,
    started_ds as at_ds
from stays
where state = 'yellow' and ended_ds - started_ds > least(usual_ds + 30, case when {{ is_vehicle() }} then 300 end)
union all
-- Nor do yellow and red clearance together last a minute.
select
    intersection_id,
    splits.log_date,
    phase,
    splits.ended_ds - 1 as at_ds
from {{ pending_days(ref('int_stays')) }} as splits
inner join greens using (intersection_id, phase, started_ds)
where splits.state = 'split' and splits.ended_ds - greens.ended_ds > 600
