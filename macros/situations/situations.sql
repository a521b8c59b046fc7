{#
    What a controller knows at chosen instants: one row per instant and light whose colour is known.
    Training, trials and replay all get their keys here, and spat_reader.py mirrors it.

    Nothing may look ahead. `lead` only says how long a fact stayed the latest one.

    samplings: the instants, as rows (intersection_id, fit, utc_day, first_ds, last_ds, stride_s)
    schedules: rows of fct_schedule with their `fit`
    colours: the rows of int_colours to be described, with whatever columns are to be passed on
    is_wanted: a condition on those and on `stride_s` and `stride_number`
#}
{% macro situations(samplings, schedules, colours, is_wanted='true') -%}
    with numbered as ({{ numbered(samplings) }}),

    shared as (
        select
            instant, offset_ds, known_from_ds, is_in_mode, are_buttons_known, is_time_seen, n_recent_greens,
            called_lights, turns,
            {{ waiting_turns() }} as waiting_turns,
            {{ shared_columns() }}
        from ({{ shared_facts('numbered', schedules) }}) as facts
    ),

    lights as (
        select
            *,
            cast(now_ds - at_ds as integer) as elapsed_ds,
            coalesce(array_contains(called_lights, phase), false) as has_call
        from ({{ at_instants(colours, 'numbered') }}) as own
        inner join shared using (instant)
        where is_seen and colour != {{ numbers().dark }} and at_ds >= known_from_ds and {{ is_wanted }}
    )

    select
        *,
        {{ own_columns() }}
    from (select *, {{ rival_facts() }} from lights) as own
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

{# Those of one light, from its row of int_colours, the shared columns and `rival_facts`. #}
{% macro own_columns() -%}
    {%- set n = numbers() -%}
    {%- set usual_ds = '(case colour when ' ~ n.green ~ ' then usual_green_ds else usual_red_ds end)' -%}
    {%- set has_calls = is_vehicle() ~ ' and waiting is not null' -%}
    {%- set is_green = turn_field('turn', 'colour') ~ ' = ' ~ n.green -%}
    {%- set over_ds = turn_field('turn', 'over_ds') -%}
    {%- set green_ds = over_ds ~ ' + ' ~ turn_field('turn', 'usual_ds') -%}
    case when elapsed_ds >= {{ n.clock_end_ds }} then elapsed_ds end as long_ds,
    {{ around('elapsed_ds - last_time_ds') }} as previous_ds,
    {{ around('elapsed_ds - ' ~ usual_ds) }} as usual_ds,
    {{ band(usual_ds) }} as usual,
    {{ band(div('usual_red_ds', 2)) }} as usual_red,
    case when {{ has_calls }} then cast(has_call as integer) end as is_called,
    case when phase between 1001 and 1255 and are_buttons_known then cast(has_call as integer) end as is_pressed,
    cast((waiting & nullif(rivals, 0)) != 0 as integer) as is_opposed,
    case when {{ has_calls }} and turn is not null then
        cast(least({{ div('dues', one_due()) }}, {{ n.most_due }}) as integer)
    end as n_due,
    case when {{ has_calls }} and turn is not null then {{ band('dues % ' ~ one_due()) }} end as due,
    greens & rivals as rival_greens,
    cast({{ turn_field('turn', 'colour') }} as integer) as rival_colour,
    cast(case when {{ is_green }} then {{ turn_field('turn', 'phase') }} end as integer) as rival,
    case when {{ is_green }} and {{ green_ds }} < {{ n.clock_end_ds }} then
        cast(least(greatest({{ over_ds }} + {{ n.previous_lead_ds }}, 0), {{ n.previous_span_ds - 1 }}) as integer)
    end as rival_ds,
    cast(case when {{ is_green }} then {{ green_ds }} else {{ over_ds }} end as integer) as turn_ds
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
