{#
    What a controller knows at chosen instants: one row per instant and light whose colour is known.
    Training, trials and replay all get their keys here, and spat_reader.py mirrors it.

    Nothing may look ahead. `lead` only says how long a fact stayed the latest one.

    samplings: the instants, as rows (intersection_id, fit, utc_day, first_ds, last_ds, stride_s)
    schedules: rows of fct_schedule with their `fit`
#}
{% macro situations(samplings, schedules) -%}
    with calls as ({{ placed_calls(samplings) }}),

    lights as (
        select
            lit.*,
            calls.at_ds is not null as has_call
        from ({{ at_instants(pending_intersections(ref('int_colours')), samplings) }}) as lit
        left join calls on {{ same_instant('lit', 'calls') }} and lit.phase = calls.phase
    )

    select
        shared.*,
        own.phase,
        own.colour,
        own.colour_before,
        own.at_ds as started_ds,
        own.until_ds,
        {{ own_columns() }}
    from lights as own
    inner join (
        select
            intersection_id, fit, now_ds, offset_ds, stride_s, known_from_ds, is_in_mode, are_buttons_known,
            is_time_seen, n_recent_greens,
            {{ shared_columns() }}
        from ({{ shared_facts(samplings, schedules, 'calls') }}) as facts
    ) as shared on {{ same_instant('shared', 'own') }}
    left join ({{ rival_facts('lights') }}) as rivals
        on {{ same_instant('own', 'rivals') }} and own.phase = rivals.phase
    where own.is_seen and own.colour != {{ numbers().dark }} and own.at_ds >= shared.known_from_ds
{%- endmacro %}

{# The key columns and clocks that all phases share, from `shared_facts`. #}
{% macro shared_columns() -%}
    {%- set n = numbers() -%}
    {%- set is_adrift = 'abs(drift_ds) > ' ~ n.in_step_ds -%}
    cycle_length_s,
    anchor_s,
    cast(coalesce(preempted_ds < {{ n.upset_ds }}, false) or {{ is_adrift }} as integer) as off_plan,
    cast(case when {{ is_adrift }} then floor(drift_ds / {{ n.drift_step_ds }}) else {{ n.no_drift }} end as integer)
        as drift,
    cast({{ div('time_of_day_ds', n.day_part_ds) }} + case when day_type >= 5 then 8 else 0 end as integer)
        as day_part,
    cast(
        case when cycle_length_s = 0 then least(floor(sqrt(n_recent_greens)), {{ n.most_activity }}) else 0 end
        as integer
    ) as activity,
    greens,
    clearing,
    greens_before,
    calls - (calls & greens) as waiting,
    cast(now_ds - stage_began_ds as integer) as stage_ds,
    cast(now_ds - greens_began_ds as integer) as greens_ds,
    -- A signal at rest is not keeping its cycle.
    case when now_ds - stage_began_ds < {{ n.clock_end_ds }} then
        cast(time_of_day_ds % (10 * nullif(cycle_length_s, 0)) as integer)
    end as cycle_ds,
    cast(anchor_ds as integer) as anchor_ds
{%- endmacro %}

{# Those of one light, from its own row, the shared columns and `rival_facts`. #}
{% macro own_columns() -%}
    {%- set n = numbers() -%}
    {%- set elapsed = '(own.now_ds - own.at_ds)' -%}
    {%- set has_calls = is_vehicle('own.phase') ~ ' and shared.waiting is not null' -%}
    cast({{ elapsed }} as integer) as elapsed_ds,
    case when {{ elapsed }} >= {{ n.clock_end_ds }} then cast({{ elapsed }} as integer) end as long_ds,
    {{ around(elapsed ~ ' - own.last_time_ds') }} as previous_ds,
    {{ around(elapsed ~ ' - ' ~ own_usual_ds()) }} as usual_ds,
    {{ band(own_usual_ds()) }} as usual,
    {{ band(div('own.usual_red_ds', 2)) }} as usual_red,
    case when {{ has_calls }} then cast(own.has_call as integer) end as is_called,
    case when own.phase between 1001 and 1255 and shared.are_buttons_known then cast(own.has_call as integer) end
        as is_pressed,
    cast((shared.waiting & nullif(own.rivals, 0)) != 0 as integer) as is_opposed,
    case when {{ has_calls }} and rivals.n_due >= 0 then cast(least(rivals.n_due, {{ n.most_due }}) as integer) end
        as n_due,
    case when {{ has_calls }} then {{ band('rivals.due_ds') }} end as due,
    shared.greens & own.rivals as rival_greens,
    case
        when rivals.last_green is not null then {{ n.green }}
        when rivals.yellow_ds is not null then {{ n.yellow }}
        when rivals.red_ds is not null then {{ n.red }}
    end as rival_colour,
    cast({{ div('rivals.last_green', 8192) }} % 256 as integer) as rival,
    case when rivals.last_green % 8192 < {{ n.clock_end_ds }} then
        cast(least(greatest(
            {{ div('rivals.last_green', 8192 * 256) }} - {{ n.clock_end_ds - n.previous_lead_ds }}, 0
        ), {{ n.previous_span_ds - 1 }}) as integer)
    end as rival_ds,
    cast(coalesce(rivals.last_green % 8192, rivals.yellow_ds, rivals.red_ds) as integer) as turn_ds
{%- endmacro %}

{% macro own_usual_ds() -%}
    (case own.colour when {{ numbers().green }} then own.usual_green_ds else own.usual_red_ds end)
{%- endmacro %}

{# A clock that runs from 90 s before an expected end to 30 s after it. #}
{% macro around(past_end_ds) -%}
    {%- set reading = past_end_ds ~ ' + ' ~ numbers().previous_lead_ds -%}
    cast(case when {{ reading }} between 0 and {{ numbers().previous_span_ds - 1 }} then {{ reading }} end as integer)
{%- endmacro %}

{# A duration as a key: the bands widen as it grows. #}
{% macro band(duration_ds) -%}
    cast(floor(sqrt({{ div(duration_ds, numbers().band_ds) }})) as integer)
{%- endmacro %}
