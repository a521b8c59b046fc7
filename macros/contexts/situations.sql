{#
    What a controller knows at chosen instants: one row per instant and phase whose colour is known.
    Training, trials and replay all get their keys here, and spat_reader.py mirrors it.

    Nothing may look ahead. `lead` only says how long a fact stayed the latest one.

    samplings: the instants, as rows (intersection_id, fit, utc_day, first_ds, last_ds, stride_s)
    schedules: rows of fct_schedule with their `fit`
    changes, events, calls: rows of int_changes, int_events and int_calls
#}
{% macro situations(samplings, schedules, changes, events, calls) -%}
    {%- set GREEN, YELLOW, RED = 1, 2, 3 -%}
    with colour_events as (
        -- At one instant a phase ends its service before it begins the next.
        select
            intersection_id,
            phase,
            at_ds,
            min(offset_ds) as offset_ds,
            min(is_seen) as is_seen,
            case when max(step = {{ GREEN }}) then {{ GREEN }} else least(max(step), {{ RED }}) end
                as colour
        from {{ changes }} as changes
        group by intersection_id, phase, at_ds
    ),

    colour_changes as (
        select *
        from (
            select
                *,
                lag(colour, 1, 0) over (partition by intersection_id, phase order by at_ds)
                    as colour_before
            from colour_events
        ) as compared
        where colour != colour_before or colour = {{ GREEN }} or not is_seen
    ),

    colour_spans as (
        select
            *,
            lead(at_ds) over (partition by intersection_id, phase order by at_ds) as until_ds
        from colour_changes
    ),

    colours as (
        select
            *,
            lag(until_ds - at_ds) over (partition by intersection_id, phase, colour order by at_ds)
                as last_time_ds
        from colour_spans
    ),

    switches as (
        select
            intersection_id,
            at_ds,
            min(offset_ds) as offset_ds,
            {% for name, colour in [('green', GREEN), ('yellow', YELLOW)] %}
                cast(sum(
                    case when colour = {{ colour }} then {{ phase_bit('phase') }} else 0 end
                    - case when colour_before = {{ colour }} then {{ phase_bit('phase') }} else 0 end
                ) as bigint) as {{ name }}_change,
            {% endfor %}
            cast(sum(case when colour = {{ RED }} then {{ phase_bit('phase') }} else 0 end) as bigint)
                as new_reds,
            cast(count_if(colour = {{ GREEN }}) as bigint) as n_new_greens
        from colour_changes
        group by intersection_id, at_ds
    ),

    tallies as (
        select
            *,
            cast(sum(green_change) over in_order as bigint) as greens,
            cast(sum(yellow_change) over in_order as bigint) as yellows,
            max(case when n_new_greens > 0 then at_ds end) over in_order as green_began_ds,
            sum(n_new_greens) over (
                partition by intersection_id order by at_ds
                range between 6000 preceding and current row
            ) as n_recent_greens,
            at_ds - lag(at_ds) over in_order as quiet_ds,
            lead(at_ds) over in_order as until_ds
        from switches
        window in_order as (partition by intersection_id order by at_ds)
    ),

    masks as (
        -- A phase is clearing from its yellow until any phase next turns green.
        select
            tallies.*,
            tallies.yellows | bit_or(case when tallies.n_new_greens = 0 then tallies.new_reds else 0 end)
                over (partition by tallies.intersection_id, tallies.green_began_ds order by tallies.at_ds)
                as clearing,
            tallies.quiet_ds > 10 * slots.silence_s as ends_silence
        from tallies
        {{ join_slot('tallies', 'tallies.at_ds + tallies.offset_ds', ref('fct_schedule')) }}
    ),

    mask_changes as (
        select
            *,
            lag(clearing, 1, -1) over in_order != clearing as is_clearing_new,
            green_change != 0 or quiet_ds is null as are_greens_new
        from masks
        window in_order as (partition by intersection_id order by at_ds)
    ),

    stages as (
        select
            intersection_id,
            at_ds,
            until_ds,
            offset_ds as first_offset_ds,
            greens,
            clearing,
            n_recent_greens,
            max(case when are_greens_new or is_clearing_new then at_ds end) over in_order
                as stage_began_ds,
            max(case when are_greens_new then at_ds end) over in_order as greens_began_ds,
            {{ last_known('case when are_greens_new then greens - green_change end') }} over in_order
                as greens_before,
            max(case when ends_silence then at_ds end) over in_order as silence_ended_ds
        from mask_changes
        window in_order as (partition by intersection_id order by at_ds)
    ),

    alarm_events as (
        select
            intersection_id,
            at_ds,
            max(event_code in (105, 111)) as is_preemption,
            max(event_code in (173, 182, 184) and (event_code != 173 or event_param != 2))
            or max(event_code = 131) as is_reset,
            max(case when event_code = 173 then event_param != 2 end) as is_flashing
        from {{ events }} as events
        where event_code in (105, 111, 173, 182, 184) or (event_code = 131 and event_param = 255)
        group by intersection_id, at_ds
    ),

    alarms as (
        select
            intersection_id,
            at_ds,
            lead(at_ds) over in_order as until_ds,
            max(case when is_preemption then at_ds end) over in_order as preempted_ds,
            max(case when is_reset then at_ds end) over in_order as reset_ds,
            {{ last_known('is_flashing') }} over in_order as is_flashing
        from alarm_events
        window in_order as (partition by intersection_id order by at_ds)
    ),

    call_spans as (
        -- A call placed and dropped at one instant counts as placed.
        select
            *,
            lead(at_ds) over (partition by intersection_id, phase order by at_ds, is_called) as until_ds
        from {{ calls }} as calls
    ),

    call_instants as (
        select
            intersection_id,
            fit,
            now_ds,
            cast(sum(case when is_called then {{ phase_bit('phase') }} else 0 end) as bigint) as calls
        from ({{ at_instants('call_spans', samplings) }}) as instants
        group by intersection_id, fit, now_ds
    ),

    anchor_spans as (
        select
            intersection_id,
            phase,
            at_ds,
            lead(at_ds) over (partition by intersection_id, phase order by at_ds) as until_ds
        from colour_changes
        where
            colour_before = {{ GREEN }} and colour != {{ GREEN }}
            and exists (
                select 1 from {{ schedules }} as slots
                where
                    slots.intersection_id = colour_changes.intersection_id
                    and slots.anchor_phase = colour_changes.phase
            )
    ),

    stage_instants as (
        -- A clock may change within a stage, but only on the half hour.
        select
            instants.*,
            instants.first_offset_ds + case
                when zones.timezone is null or instants.now_ds - instants.at_ds <= instants.now_ds % 18000 then 0
                else
                    {{ zone_offset_ds('instants.now_ds', 'zones.timezone') }}
                    - {{ zone_offset_ds('instants.at_ds', 'zones.timezone') }}
            end as offset_ds
        from ({{ at_instants('stages', samplings) }}) as instants
        inner join {{ ref('dim_intersections') }} as zones on instants.intersection_id = zones.intersection_id
    ),

    planned as (
        select
            instants.*,
            slots.cycle_length_s,
            slots.anchor_phase,
            slots.anchor_s,
            slots.silence_s,
            slots.day_type,
            (instants.now_ds + instants.offset_ds) % 864000 as time_of_day_ds
        from stage_instants as instants
        {{ join_slot('instants', 'instants.now_ds + instants.offset_ds', schedules) }}
            and instants.fit = slots.fit
    ),

    known as (
        select
            planned.*,
            call_instants.calls,
            coalesce(planned.now_ds - alarm_instants.preempted_ds < 1800, false) as is_preempted,
            greatest(planned.silence_ended_ds, alarm_instants.reset_ds, 0) as known_from_ds,
            planned.now_ds - anchors.at_ds as anchor_ds,
            -- How far from its usual place on the cycle clock the anchor phase's last green ended.
            coalesce(
                (
                    (anchors.at_ds + planned.offset_ds) % 864000
                    - 10 * planned.anchor_s + 15 * planned.cycle_length_s
                ) % (10 * nullif(planned.cycle_length_s, 0)) - 5 * planned.cycle_length_s,
                0
            ) as drift_ds
        from planned
        left join ({{ at_instants('anchor_spans', samplings) }}) as anchors
            on {{ same_instant('planned', 'anchors') }} and planned.anchor_phase = anchors.phase
        left join call_instants on {{ same_instant('planned', 'call_instants') }}
        left join ({{ at_instants('alarms', samplings) }}) as alarm_instants
            on {{ same_instant('planned', 'alarm_instants') }}
        where
            planned.now_ds - planned.at_ds <= 10 * planned.silence_s
            and not coalesce(alarm_instants.is_flashing, false)
    ),

    shared as (
        select
            intersection_id,
            fit,
            now_ds,
            offset_ds,
            stride_s,
            known_from_ds,
            cycle_length_s,
            anchor_s,
            cast(is_preempted or abs(drift_ds) > 30 as integer) as off_plan,
            cast(case when abs(drift_ds) > 30 then floor(drift_ds / 100) else 99 end as integer)
                as drift,
            cast({{ div('time_of_day_ds', 108000) }} + case when day_type >= 5 then 8 else 0 end as integer)
                as day_part,
            cast(
                case when cycle_length_s = 0 then least(floor(sqrt(n_recent_greens)), 15) else 0 end
                as integer
            ) as activity,
            cast(greens as integer) as greens,
            cast(clearing as integer) as clearing,
            cast(greens_before as integer) as greens_before,
            cast(calls - (calls & greens) as integer) as waiting,
            cast(now_ds - stage_began_ds as integer) as stage_ds,
            cast(now_ds - greens_began_ds as integer) as greens_ds,
            cast(time_of_day_ds % (10 * nullif(cycle_length_s, 0)) as integer) as cycle_ds,
            cast(anchor_ds as integer) as anchor_ds
        from known
    )

    select
        shared.*,
        own.phase,
        own.colour,
        own.at_ds as started_ds,
        own.until_ds,
        cast(own.now_ds - own.at_ds as integer) as elapsed_ds,
        -- From 90 s before the state has lasted as long as last time, to 30 s after.
        cast(
            case
                when own.now_ds - own.at_ds - own.last_time_ds between -900 and 299
                    then own.now_ds - own.at_ds - own.last_time_ds + 900
            end as integer
        ) as previous_ds
    from ({{ at_instants('colours', samplings) }}) as own
    inner join shared on {{ same_instant('shared', 'own') }}
    where own.is_seen and own.colour > 0 and own.at_ds >= shared.known_from_ds
{%- endmacro %}

{#
    Rows that hold from at_ds to before until_ds, repeated for each sampled instant (now_ds) in
    that time. Each stride has one instant, at a scattered whole second, so that no stride can
    fall in step with a cycle. Joining on instants does the work of an as-of join with no sort.
#}
{% macro at_instants(spans, samplings) -%}
    select *
    from (
        select
            *,
            10 * (stride_number * stride_s + (stride_number % 9973) * (stride_number % 9973) % 9973 % stride_s)
                as now_ds
        from (
            select
                *,
                {{ each_integer(div('from_ds', '10 * stride_s'), div('to_ds', '10 * stride_s')) }}
                    as stride_number
            from (
                select
                    spans.*,
                    samplings.fit,
                    samplings.stride_s,
                    greatest(spans.at_ds, samplings.first_ds) as from_ds,
                    least(spans.until_ds - 1, samplings.last_ds) as to_ds
                from (
                    select
                        *,
                        {{ each_integer(
                            div('at_ds', 864000),
                            div('coalesce(until_ds, at_ds + 400 * 864000)', 864000)
                        ) }} as utc_day
                    from {{ spans }}
                ) as spans
                inner join {{ samplings }} as samplings
                    on
                        spans.intersection_id = samplings.intersection_id
                        and spans.utc_day = samplings.utc_day
            ) as clipped
            where from_ds <= to_ds
        ) as strides
    ) as instants
    where now_ds between from_ds and to_ds
{%- endmacro %}

{% macro same_instant(a, b) -%}
    {{ a }}.intersection_id = {{ b }}.intersection_id and {{ a }}.fit = {{ b }}.fit
    and {{ a }}.now_ds = {{ b }}.now_ds
{%- endmacro %}

{# Joins, as `slots`, the schedule's row for a local time. #}
{% macro join_slot(rows, local_ds, schedules) -%}
    left join (
        select distinct {{ day_number('holiday_date') }} as day_number from {{ ref('dim_holidays') }}
    ) as holidays on {{ div(local_ds, 864000) }} = holidays.day_number
    inner join {{ schedules }} as slots
        on
            {{ rows }}.intersection_id = slots.intersection_id
            and {{ day_type(div(local_ds, 864000), 'holidays.day_number is not null') }} = slots.day_type
            and {{ div('(' ~ local_ds ~ ') % 864000', 9000) }} = slots.quarter_hour
{%- endmacro %}

{#
    The situations of the pending intersections at the instants of int_samplings that `is_held_out`
    or not, each with the time that truly remained. Only valid greens and reds have one.
#}
{% macro cases(is_held_out) -%}
    with samplings as (
        select * from {{ pending_intersections(ref('int_samplings')) }} as pending
        where is_held_out = {{ is_held_out }}
    ),

    periods as (
        -- Start a day early, so that the first instants have a past.
        select
            intersection_id,
            cast({{ from_ds('min(first_ds)') }} as date) - 1 as first_date,
            max(last_date) as last_date
        from samplings
        group by intersection_id
    ),

    {% for name in ['int_changes', 'int_events', 'int_calls', 'fct_intervals'] %}
        period_{{ name }} as (
            select dated.*
            from {{ ref(name) }} as dated
            inner join periods on dated.intersection_id = periods.intersection_id
            where dated.log_date between periods.first_date and periods.last_date
        ),
    {% endfor %}

    truths as (
        select
            intersection_id,
            phase,
            case state when 'green' then 1 else 3 end as colour,
            -- Stand-in codes can shift the other end, but a green's start is the same to both.
            case state when 'green' then started_ds else ended_ds end as green_ds,
            ended_ds
        from period_fct_intervals
        where is_valid and state in ('green', 'red')
    )

    select
        situations.*,
        cast(truths.ended_ds - situations.now_ds as integer) as truth_ds
    from ({{ situations(
        'samplings', ref('int_schedules'), 'period_int_changes', 'period_int_events', 'period_int_calls'
    ) }}) as situations
    inner join truths
        on
            situations.intersection_id = truths.intersection_id
            and situations.phase = truths.phase
            and situations.colour = truths.colour
            and case situations.colour when 1 then situations.started_ds else situations.until_ds end
            = truths.green_ds
{%- endmacro %}
