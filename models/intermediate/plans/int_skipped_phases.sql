with served as (
    select distinct
        intersection_id,
        log_date,
        phase
    from {{ nearby_days(ref('fct_intervals')) }} as intervals
    where state = 'split' and invalid_reason is distinct from 'no_start'
),

phases as (
    -- A phase is in use on a day if it is served on that day or on one beside it.
    select distinct
        served.intersection_id,
        served.log_date + shifts.days as log_date,
        served.phase
    from served
    cross join (values (-1), (0), (1)) as shifts (days)
),

hidden as (
    -- Meeting by the hour keeps the join an equality.
    select
        intersection_id,
        phase,
        started_ds,
        ended_ds,
        {{ each_integer(div('started_ds', 36000), div('ended_ds', 36000)) }} as hour_number
    from {{ nearby_days(ref('fct_intervals')) }} as intervals
    where invalid_reason = 'lost_changes'
)

select
    cycles.intersection_id,
    cycles.log_date,
    cycles.cycle_started_at,
    cycles.cycle_started_ds,
    cycles.cycle_length_s,
    cycles.is_regular,
    phases.phase
from {{ pending_days(ref('fct_cycles')) }} as cycles
inner join phases on cycles.intersection_id = phases.intersection_id and cycles.log_date = phases.log_date
where
    -- The cycle is whole and valid, whatever its length and order.
    coalesce(cycles.irregular_reason, 'off_length')
    in ('off_length', 'free_running', 'phase_served_twice', 'ring_conflict')
    and not exists (
        select 1 from {{ pending_days(ref('int_splits_by_cycle')) }} as services
        where
            cycles.intersection_id = services.intersection_id
            and cycles.cycle_started_ds = services.cycle_started_ds
            and phases.phase = services.phase
    )
    -- A service whose rows were lost is no skip.
    and not exists (
        select 1 from hidden
        where
            cycles.intersection_id = hidden.intersection_id
            and phases.phase = hidden.phase
            and {{ div('cycles.cycle_started_ds', 36000) }} = hidden.hour_number
            and cycles.cycle_started_ds >= hidden.started_ds and cycles.cycle_started_ds < hidden.ended_ds
    )
