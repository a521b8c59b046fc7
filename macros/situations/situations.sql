{#
    What a controller knows at chosen instants: one row per instant and light whose colour is known.
    Training, trials and replay all get their keys here, and spat_reader.py mirrors it.

    Nothing may look ahead. `lead` only says how long a fact stayed the latest one.

    samplings: the instants, as rows (intersection_id, fit, utc_day, first_ds, last_ds, stride_s)
    schedules: rows of fct_schedule with their `fit`
#}
{% macro situations(samplings, schedules) -%}
    with calls as ({{ placed_calls(samplings) }})

    select
        shared.*,
        own.phase,
        own.colour,
        own.colour_before,
        own.at_ds as started_ds,
        own.until_ds,
        {{ own_columns() }}
    from ({{ at_instants(pending_intersections(ref('int_colours')), samplings) }}) as own
    inner join (
        select
            intersection_id, fit, now_ds, offset_ds, stride_s, known_from_ds, is_in_mode, are_buttons_known,
            {{ shared_columns() }}
        from ({{ shared_facts(samplings, schedules, 'calls') }}) as facts
    ) as shared on {{ same_instant('shared', 'own') }}
    left join calls on {{ same_instant('own', 'calls') }} and own.phase = calls.phase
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
    cast(time_of_day_ds % (10 * nullif(cycle_length_s, 0)) as integer) as cycle_ds,
    cast(anchor_ds as integer) as anchor_ds
{%- endmacro %}

{# Those of one light, from its row of int_colours as `own`, its call, and the shared ones. #}
{% macro own_columns() -%}
    {%- set n = numbers() -%}
    {%- set previous = 'own.now_ds - own.at_ds - own.last_time_ds + ' ~ n.previous_lead_ds -%}
    cast(own.now_ds - own.at_ds as integer) as elapsed_ds,
    case
        when {{ is_vehicle('own.phase') }} and shared.waiting is not null
            or own.phase between 1001 and 1255 and shared.are_buttons_known
            then cast(calls.at_ds is not null as integer)
    end as is_called,
    cast(case when {{ previous }} between 0 and {{ n.previous_span_ds - 1 }} then {{ previous }} end as integer)
        as previous_ds
{%- endmacro %}
