with samples as (
    select
        *,
        case state when 'green' then 1 when 'yellow' then 2 when 'red' then 3 else 0 end as step
    from {{ timed(ref('stg_phase_samples')) }} as sampled
),

logged as (
    -- Group the events that record the same change. Two codes may mean one step, such as 7 (end of green)
    -- and 8 (start of yellow). Two files may also give one instant with different UTC offsets, and so
    -- even with different dates.
    select
        events.intersection_id,
        min(events.log_date) as log_date,
        events.phase,
        events.at_ds,
        min(events.offset_ds) as offset_ds,
        events.step,
        min(events.is_stand_in) as is_stand_in
    from {{ events_about('colour', nearby_days(ref('int_events'))) }} as events
    group by all
)

select
    *,
    true as is_seen,
    false as is_sampled
from logged
union all
select
    intersection_id,
    log_date,
    phase,
    at_ds,
    offset_ds,
    step,
    false as is_stand_in,
    is_seen,
    true as is_sampled
from ({{ sample_changes('samples', 'phase', 'step') }}) as sampled
-- Events are more exact than samples. Use a light's samples only on days with no events of that light
-- or of any vehicle phase.
where not exists (
    select 1 from logged
    where
        logged.intersection_id = sampled.intersection_id and logged.log_date = sampled.log_date
        and ({{ is_vehicle('logged.phase') }} or logged.phase = sampled.phase)
)
