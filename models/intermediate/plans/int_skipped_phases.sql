with served_phases as (
    select distinct
        intersection_id,
        log_date,
        phase
    from {{ nearby_days(ref('fct_intervals')) }} as intervals
    where state = 'split' and invalid_reason is distinct from 'no_start'
),

phases_in_use as (
    -- A phase is in use on a day if it is served on that day, the day before or the day after.
    select distinct
        served_phases.intersection_id,
        served_phases.log_date + shifts.days as log_date,
        served_phases.phase
    from served_phases
    cross join (values (-1), (0), (1)) as shifts (days)
),

lost_intervals as (
    -- Bucket by hour, so that the join below is an equi-join and not a range join.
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
    phases_in_use.phase
from {{ pending_days(ref('fct_cycles')) }} as cycles
inner join phases_in_use
    on cycles.intersection_id = phases_in_use.intersection_id and cycles.log_date = phases_in_use.log_date
where
    -- The cycle is complete and valid: it is regular, or irregular only in its length or order of phases.
    coalesce(cycles.irregular_reason, 'off_length')
    in ('off_length', 'free_running', 'phase_served_twice', 'ring_conflict')
    and not exists (
        select 1 from {{ pending_days(ref('int_splits_by_cycle')) }} as splits
        where
            cycles.intersection_id = splits.intersection_id
            and cycles.cycle_started_ds = splits.cycle_started_ds
            and phases_in_use.phase = splits.phase
    )
    -- If the phase lost rows at that time, it may have been served after all.
    and not exists (
        select 1 from lost_intervals
        where
            cycles.intersection_id = lost_intervals.intersection_id
            and phases_in_use.phase = lost_intervals.phase
            and {{ div('cycles.cycle_started_ds', 36000) }} = lost_intervals.hour_number
            and cycles.cycle_started_ds >= lost_intervals.started_ds
            and cycles.cycle_started_ds < lost_intervals.ended_ds
    )
