{% set n = numbers() %}
{# Two more steps, which only samples have. Both become dark below. #}
{% set FLASH, UNAVAILABLE = -1, -2 %}

with samples as (
    select
        *,
        case
            when state in ('green', 'permissive_green') then {{ n.green }}
            when state in ('yellow', 'permissive_yellow') then {{ n.yellow }}
            when state = 'red' then {{ n.red }}
            when state = 'dark' then {{ n.dark }}
            when state = 'flash' then {{ FLASH }}
            else {{ UNAVAILABLE }}
        end as step
    from {{ timed(ref('stg_phase_samples')) }} as sampled
),

permissive_days as (
    select
        intersection_id,
        phase,
        log_date,
        min(state = 'permissive_green') as is_permissive
    from samples
    where step = {{ n.green }}
    group by intersection_id, phase, log_date
),

sampled as (
    -- A head with no red lamp goes dark between its greens, again and again. That rest is its red.
    select
        *,
        step = {{ n.dark }} and count_if(step = {{ n.red }}) over that_day = 0
        and count_if(step = {{ n.green }} and is_seen) over that_day >= {{ var('min_habit_count') }} as is_dark_rest
    from ({{ sample_changes('samples', 'phase', 'step') }}) as changes
    window that_day as (partition by intersection_id, phase, log_date)
),

sampled_changes as (
    -- A colour may have begun at any time while the head was unavailable. And a phase that comes back from
    -- darkness or flash in the colour that it had has not begun that colour anew.
    select
        intersection_id,
        log_date,
        phase,
        at_ds,
        offset_ds,
        is_dark_rest,
        case when is_dark_rest then {{ n.red }} else greatest(sampled.step, {{ n.dark }}) end as step,
        sampled.is_seen and sampled.step != {{ UNAVAILABLE }}
        and not coalesce(
            lag(sampled.step) over in_order = {{ UNAVAILABLE }}
            or (
                {{ is_vehicle() }} and lag(sampled.step <= {{ n.dark }} and not is_dark_rest) over in_order
                and sampled.step = lag(sampled.step, 2) over in_order
            ),
            false
        ) as is_seen
    from sampled
    window in_order as (partition by intersection_id, phase order by at_ds)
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
    false as is_sampled,
    false as is_dark_rest,
    false as is_permissive
from logged
union all
select
    changes.intersection_id,
    changes.log_date,
    changes.phase,
    changes.at_ds,
    changes.offset_ds,
    changes.step,
    false as is_stand_in,
    changes.is_seen,
    true as is_sampled,
    changes.is_dark_rest,
    coalesce(days.is_permissive, false) as is_permissive
from sampled_changes as changes
left join permissive_days as days
    on
        changes.intersection_id = days.intersection_id and changes.phase = days.phase
        and changes.log_date = days.log_date
-- Events are more exact than samples. Use a light's samples only on days with no events of that light
-- or of any vehicle phase.
where not exists (
    select 1 from logged
    where
        logged.intersection_id = changes.intersection_id and logged.log_date = changes.log_date
        and ({{ is_vehicle('logged.phase') }} or logged.phase = changes.phase)
)
