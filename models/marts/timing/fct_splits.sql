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
)

select
    cycles.intersection_id,
    cycles.log_date,
    cycles.cycle_started_at,
    cycles.cycle_length_s,
    phases.phase,
    {{ to_s('coalesce(services.ended_ds - services.started_ds, 0)') }} as split_s,
    {{ to_s('services.started_ds - cycles.cycle_started_ds') }} as start_in_cycle_s,
    cycles.cycle_started_ds
from {{ pending_days(ref('fct_cycles')) }} as cycles
inner join phases
    on cycles.intersection_id = phases.intersection_id and cycles.log_date = phases.log_date
left join {{ pending_days(ref('int_services')) }} as services
    on
        cycles.intersection_id = services.intersection_id
        and cycles.cycle_started_ds = services.cycle_started_ds
        and phases.phase = services.phase
where cycles.is_regular
