{% set is_out_of_step = 'abs(drift_ds) > ' ~ var('on_plan_ds') %}

with times as (
    select * from {{ pending_intersections(ref('int_sample_times')) }} as pending
),

plans as (
    -- A replay against an earlier release's tables has none, and so goes by the schedule.
    select * from {{ pending_intersections(ref('int_running_plans')) }} as pending
),

stages as (
    select
        sampled.*,
        -- Daylight saving may begin or end within a stage, but only on the half hour.
        sampled.now_ds + sampled.offset_ds + case
            when zones.timezone is null or sampled.now_ds - sampled.at_ds <= sampled.now_ds % (30 * 600) then 0
            else
                {{ zone_offset_ds('sampled.now_ds', 'zones.timezone') }}
                - {{ zone_offset_ds('sampled.at_ds', 'zones.timezone') }}
        end as local_ds
    from ({{ at_sample_times(pending_intersections(ref('int_stages')), columns=['fit', 'purpose', 'stride_s']) }})
        as sampled
    inner join {{ ref('dim_intersections') }} as zones on sampled.intersection_id = zones.intersection_id
),

planned as (
    select
        stages.*,
        coalesce(running.cycle_length_s, slots.cycle_length_s) as cycle_length_s,
        coalesce(running.anchor_phase, slots.anchor_phase) as anchor_phase,
        coalesce(running.anchor_s, slots.anchor_s) as anchor_s,
        -- Free running follows the traffic, so what was learned at other hours may not hold.
        case when running.cycle_length_s = 0 and slots.cycle_length_s > 0 then 0 else running.other_length_s end
            as other_length_s,
        stages.local_ds - 10 * coalesce(running.shift_s, 0) as plan_ds,
        slots.day_type,
        slots.is_seen as is_time_seen
    from stages
    left join ({{ at_sample_times('plans', by_fit=true) }}) as running
        on stages.intersection_id = running.intersection_id and stages.instant_id = running.instant_id
    {{ join_slot('stages', 'stages.local_ds', learned('int_schedules', 'fct_schedule')) }}
        and stages.fit = slots.fit
    -- After too long with no change of colour, nothing is known.
    where stages.now_ds - stages.at_ds <= 10 * greatest(slots.silence_s, running.silence_s)
),

calls as (
    select
        intersection_id,
        instant_id,
        cast(sum(mask) as bigint) as called_phases,
        array_agg(phase) as called_lights
    from {{ with_masks('(' ~ at_sample_times(followed_days(ref('int_call_spans'))) ~ ')') }} as sampled
    group by intersection_id, instant_id
),

first_calls as (
    -- Until a log shows its first call, it is not known whether it shows calls at all.
    select
        intersection_id,
        min(case when {{ is_vehicle() }} then at_ds end) as vehicle_at_ds,
        min(case when not {{ is_vehicle() }} and is_called then at_ds end) as pedestrian_at_ds
    from {{ followed_days(ref('int_calls')) }} as logged
    group by intersection_id
),

modes as (
    select
        intersection_id,
        instant_id,
        max(mode = 'flash') as is_flashing
    from ({{ at_sample_times(followed_days(ref('int_modes'))) }}) as sampled
    group by intersection_id, instant_id
),

facts as (
    select
        planned.*,
        {{ time_of_day_ds('planned.local_ds') }} as time_of_day_ds,
        case when planned.now_ds >= first_calls.vehicle_at_ds then coalesce(calls.called_phases, 0) end
            as called_phases,
        calls.called_lights,
        coalesce(planned.now_ds >= first_calls.pedestrian_at_ds, false) as are_buttons_logged,
        modes.is_flashing is not null as is_in_mode,
        coalesce(planned.now_ds - preempts_and_resets.preempted_at_ds < {{ var('after_preemption_ds') }}, false)
            as is_after_preemption,
        greatest(silences.at_ds, preempts_and_resets.reset_at_ds, 0) as known_from_ds,
        planned.now_ds - anchors.at_ds as anchor_ds,
        -- How far from its usual second of the cycle clock the anchor phase's last green ended.
        coalesce({{ off_cycle_ds(
            time_of_day_ds('anchors.at_ds + planned.plan_ds - planned.now_ds') ~ ' - 10 * planned.anchor_s',
            'planned.cycle_length_s'
        ) }}, 0) as drift_ds
    from planned
    left join ({{ at_sample_times(pending_intersections(ref('int_anchor_green_ends'))) }}) as anchors
        on
            planned.intersection_id = anchors.intersection_id and planned.instant_id = anchors.instant_id
            and planned.anchor_phase = anchors.phase
    left join ({{ at_sample_times(pending_intersections(ref('int_silence_ends')), by_fit=true) }}) as silences
        on planned.intersection_id = silences.intersection_id and planned.instant_id = silences.instant_id
    left join calls on planned.intersection_id = calls.intersection_id and planned.instant_id = calls.instant_id
    left join first_calls on planned.intersection_id = first_calls.intersection_id
    left join modes on planned.intersection_id = modes.intersection_id and planned.instant_id = modes.instant_id
    left join ({{ at_sample_times(pending_intersections(ref('int_preempt_and_reset_times'))) }}) as preempts_and_resets
        on
            planned.intersection_id = preempts_and_resets.intersection_id
            and planned.instant_id = preempts_and_resets.instant_id
    where not coalesce(modes.is_flashing, false)
)

select
    intersection_id,
    instant_id,
    fit,
    purpose,
    stride_s,
    now_ds,
    local_ds,
    known_from_ds,
    is_in_mode,
    is_time_seen,
    cast(n_recent_greens as integer) as n_recent_greens,
    called_lights,
    are_buttons_logged,
    cycle_length_s,
    anchor_s,
    cast({{ div('other_length_s', var('other_length_step_s')) }} as integer) as other_length,
    cast({{ is_out_of_step }} or is_after_preemption or (cycle_length_s > 0 and other_length_s is not null) as integer)
        as off_plan,
    cast(
        case when {{ is_out_of_step }} then floor(drift_ds / {{ var('drift_step_ds') }}) else {{ var('no_drift') }} end
        as integer
    ) as drift,
    cast(
        {{ div('time_of_day_ds', var('day_part_ds')) }}
        + case when day_type >= 5 then {{ numbers().day_ds // var('day_part_ds') }} else 0 end as integer
    ) as day_part,
    cast(
        case when cycle_length_s = 0 then least(floor(sqrt(n_recent_greens)), {{ var('most_activity') }}) else 0 end
        as integer
    ) as activity,
    greens,
    clearing,
    greens_before,
    called_phases - (called_phases & greens) as waiting,
    cast(now_ds - stage_began_ds as integer) as stage_ds,
    cast(now_ds - greens_began_ds as integer) as greens_ds,
    -- A signal that rests in one stage is not keeping its cycle.
    case when now_ds - stage_began_ds < {{ var('clock_end_ds') }} then
        cast({{ time_of_day_ds('plan_ds') }} % (10 * nullif(cycle_length_s, 0)) as integer)
    end as cycle_ds,
    cast(anchor_ds as integer) as anchor_ds
from facts
