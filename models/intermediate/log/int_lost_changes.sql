{% set minute_ds, shortest_service_ds = 600, 80 %}

with stays as (
    select
        stays.*,
        usual.n as n_that_day,
        usual.usual_ds
    from {{ pending_days(ref('int_paired_intervals')) }} as stays
    inner join {{ ref('int_median_intervals') }} as usual using (intersection_id, log_date, phase, state)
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

green_minutes as (
    -- Meeting by the minute keeps the joins equalities.
    select
        *,
        {{ each_integer(div('started_ds', minute_ds), div('ended_ds', minute_ds)) }} as minute_number
    from greens
),

meetings as (
    -- Each green with each that began during it.
    select
        own.intersection_id,
        own.log_date,
        own.phase,
        least(own.phase, other.phase) * 256 + greatest(own.phase, other.phase) as pair,
        least(own.n_that_day, other.n_that_day) as n_that_day,
        other.started_ds as at_ds,
        own.is_long and other.started_ds > own.started_ds and other.ended_ds < own.ended_ds as is_swallowed
    from green_minutes as own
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
),

successions as (
    select
        intersection_id,
        splits.log_date,
        rings.ring,
        phase,
        splits.started_ds,
        lag(phase) over in_ring as last_phase,
        lag(case when splits.fault is null then splits.ended_ds end) over in_ring as last_ended_ds
    from {{ pending_days(ref('int_paired_intervals')) }} as splits
    inner join {{ ref('dim_rings') }} as rings using (intersection_id, phase)
    where splits.state = 'split'
    window in_ring as (partition by intersection_id, splits.log_date, rings.ring order by splits.started_ds, phase)
),

true_rings as (
    -- Where the phases do not follow each other back to back, the rings are not this signal's.
    select
        intersection_id,
        log_date,
        ring,
        count(*) as n_services
    from successions
    group by intersection_id, log_date, ring
    having 4 * count_if(abs(started_ds - last_ended_ds) <= 10) >= 3 * count(*)
),

{% set met_ds = 'greatest(greens.started_ds, idle.last_ended_ds)' %}

vacancies as (
    -- A ring stood idle for as long as a service takes, while another served the main street.
    select
        idle.*,
        {{ met_ds }} as at_ds,
        count(*) over (partition by idle.intersection_id, idle.log_date, idle.ring) as n_vacancies
    from (
        select
            *,
            {{ each_integer(div('last_ended_ds', minute_ds), div('started_ds', minute_ds)) }} as minute_number
        from successions
        inner join true_rings using (intersection_id, log_date, ring)
        where started_ds - last_ended_ds between {{ shortest_service_ds }} and 3000
    ) as idle
    inner join green_minutes as greens
        on idle.intersection_id = greens.intersection_id and idle.minute_number = greens.minute_number
    inner join {{ ref('dim_rings') }} as rings
        on greens.intersection_id = rings.intersection_id and greens.phase = rings.phase
    where
        rings.is_coordinated and idle.log_date = greens.log_date
        and idle.minute_number = {{ div(met_ds, minute_ds) }}
        and greens.ended_ds > idle.last_ended_ds and {{ met_ds }} <= idle.started_ds - {{ shortest_service_ds }}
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
-- Unless that is the ring's habit, it served one of its other phases there.
select
    vacancies.intersection_id,
    vacancies.log_date,
    rings.phase,
    vacancies.at_ds
from vacancies
inner join {{ ref('dim_rings') }} as rings
    on vacancies.intersection_id = rings.intersection_id and vacancies.ring = rings.ring
where
    10 * vacancies.n_vacancies <= vacancies.n_services
    and rings.is_coordinated and rings.phase not in (vacancies.phase, vacancies.last_phase)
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
from {{ pending_days(ref('int_paired_intervals')) }} as splits
inner join greens using (intersection_id, phase, started_ds)
where splits.state = 'split' and splits.ended_ds - greens.ended_ds > 600
