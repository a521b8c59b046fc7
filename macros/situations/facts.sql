{# The spans of models/intermediate/situations, read off at the instants of `samplings`. #}

{# One row an instant: its stage, its local time and the schedule's slot for it. #}
{% macro planned_stages(samplings, schedules) -%}
    select
        instants.*,
        slots.cycle_length_s,
        slots.anchor_phase,
        slots.anchor_s,
        slots.silence_s,
        slots.day_type,
        slots.is_seen as is_time_seen,
        {{ time_of_day_ds('instants.now_ds + instants.offset_ds') }} as time_of_day_ds
    from (
        select
            stages.*,
            -- A clock may change within a stage, but only on the half hour.
            stages.first_offset_ds + case
                when zones.timezone is null or stages.now_ds - stages.at_ds <= stages.now_ds % (30 * 600) then 0
                else
                    {{ zone_offset_ds('stages.now_ds', 'zones.timezone') }}
                    - {{ zone_offset_ds('stages.at_ds', 'zones.timezone') }}
            end as offset_ds
        from ({{ at_instants(pending_intersections(ref('int_stages')), samplings) }}) as stages
        inner join {{ ref('dim_intersections') }} as zones on stages.intersection_id = zones.intersection_id
    ) as instants
    {{ join_slot('instants', 'instants.now_ds + instants.offset_ds', schedules) }}
        and replace(instants.fit, 'shown', 'trial') = slots.fit
{%- endmacro %}

{# One row an instant at which a light has a call: the set of such phases, and a list of all such lights. #}
{% macro placed_calls(samplings) -%}
    select
        instant,
        cast(sum(mask) as bigint) as calls,
        array_agg(phase) as called_lights
    from {{ with_masks('(' ~ at_instants(followed_days(ref('int_call_spans')), samplings) ~ ')') }} as instants
    group by instant
{%- endmacro %}

{# One row an intersection: from when its log shows calls at all. A walk alone shows none. #}
{% macro first_calls() -%}
    select
        intersection_id,
        min(case when {{ is_vehicle() }} then at_ds end) as vehicle_ds,
        min(case when not {{ is_vehicle() }} and is_called then at_ds end) as pedestrian_ds
    from {{ followed_days(ref('int_calls')) }} as calls
    group by intersection_id
{%- endmacro %}

{# One row an instant that lies in a mode. #}
{% macro running_modes(samplings) -%}
    select
        instant,
        max(mode = 'flash') as is_flashing
    from ({{ at_instants(followed_days(ref('int_modes')), samplings) }}) as instants
    group by instant
{%- endmacro %}

{# One row an instant and phase that anchors some plan. `at_ds` is when its last green ended. #}
{% macro anchor_ends(samplings, schedules) -%}
    {%- set spans -%}
        (
            select
                intersection_id,
                phase,
                at_ds,
                lead(at_ds) over (partition by intersection_id, phase order by at_ds) as until_ds
            from {{ pending_intersections(ref('int_colours')) }} as colours
            where
                colour_before = {{ numbers().green }} and colour != {{ numbers().green }}
                and exists (
                    select 1 from {{ schedules }} as slots
                    where slots.intersection_id = colours.intersection_id and slots.anchor_phase = colours.phase
                )
        )
    {%- endset -%}
    {{ at_instants(spans, samplings) }}
{%- endmacro %}

{# One row an instant at which anything is known, with all that holds for the whole intersection. #}
{% macro shared_facts(samplings, schedules) -%}
    select
        planned.*,
        case when planned.now_ds >= first_calls.vehicle_ds then coalesce(called.calls, 0) end as calls,
        called.called_lights,
        turns.turns,
        planned.now_ds >= first_calls.pedestrian_ds as are_buttons_known,
        modes.is_flashing is not null as is_in_mode,
        planned.now_ds - alarms.preempted_ds as preempted_ds,
        greatest(planned.silence_ended_ds, alarms.reset_ds, 0) as known_from_ds,
        planned.now_ds - anchors.at_ds as anchor_ds,
        -- How far from its usual place on the cycle clock the anchor phase's last green ended.
        coalesce(
            (
                {{ time_of_day_ds('anchors.at_ds + planned.offset_ds') }}
                - 10 * planned.anchor_s + 15 * planned.cycle_length_s
            ) % (10 * nullif(planned.cycle_length_s, 0)) - 5 * planned.cycle_length_s,
            0
        ) as drift_ds
    from ({{ planned_stages(samplings, schedules) }}) as planned
    left join ({{ anchor_ends(samplings, schedules) }}) as anchors
        on planned.instant = anchors.instant and planned.anchor_phase = anchors.phase
    left join ({{ placed_calls(samplings) }}) as called on planned.instant = called.instant
    left join ({{ phase_turns(samplings) }}) as turns on planned.instant = turns.instant
    left join ({{ first_calls() }}) as first_calls on planned.intersection_id = first_calls.intersection_id
    left join ({{ running_modes(samplings) }}) as modes on planned.instant = modes.instant
    left join ({{ at_instants(pending_intersections(ref('int_alarms')), samplings) }}) as alarms
        on planned.instant = alarms.instant
    where planned.now_ds - planned.at_ds <= 10 * planned.silence_s and not coalesce(modes.is_flashing, false)
{%- endmacro %}
