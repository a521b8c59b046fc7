{#
    Repeats each row of `spans` for every sample time at which it holds: from its at_ds to before its
    until_ds, or for good if that is null. It adds instant_id, now_ds and `columns` from `times`. With
    `by_fit`, a span holds only at the sample times of its own fit.

    Spans are bucketed by minute, so that this is an equi-join and not a range join.
#}
{% macro at_sample_times(spans, times='times', columns=[], by_fit=false) -%}
    select bucketed.*{% for column in ['instant_id', 'now_ds'] + columns %}, {{ times }}.{{ column }}{% endfor %}
    from (
        select
            spans.*,
            {{ each_integer(
                div('greatest(spans.at_ds, sampled.first_ds)', 600),
                div('least(spans.until_ds - 1, sampled.last_ds)', 600)
            ) }} as minute_number
        from {{ spans }} as spans
        inner join (
            select intersection_id, min(now_ds) as first_ds, max(now_ds) as last_ds
            from {{ times }}
            group by intersection_id
        ) as sampled on spans.intersection_id = sampled.intersection_id
        where greatest(spans.at_ds, sampled.first_ds) <= least(spans.until_ds - 1, sampled.last_ds)
    ) as bucketed
    inner join {{ times }}
        on
            bucketed.intersection_id = {{ times }}.intersection_id
            and bucketed.minute_number = {{ div(times ~ '.now_ds', 600) }}
            {%- if by_fit %} and bucketed.fit = {{ times }}.fit{% endif %}
    where {{ times }}.now_ds between bucketed.at_ds and coalesce(bucketed.until_ds - 1, {{ times }}.now_ds)
{%- endmacro %}

{# The days whose events make the features: all of a replay, else the window and the day before it. #}
{% macro followed_days(relation) -%}
    {{ pending_intersections(relation) if var('is_replay', false) else in_window(relation, days_before=1) }}
{%- endmacro %}

{# What each fit has learned. A replay has only the final fit, in the public table. #}
{% macro learned(model_name, public_name) -%}
    {%- if var('is_replay', false) -%}
        (select *, 'final' as fit from {{ pending_intersections(ref(public_name)) }} as served)
    {%- else -%}
        {{ pending_intersections(ref(model_name)) }}
    {%- endif -%}
{%- endmacro %}

{# How far a time is from a whole number of cycles: within half a cycle either way. It may be minus one cycle. #}
{% macro off_cycle_ds(time_ds, length_s) -%}
    (({{ time_ds }} + 15 * {{ length_s }}) % (10 * nullif({{ length_s }}, 0)) - 5 * {{ length_s }})
{%- endmacro %}

{# 0 to 6 for Monday to Sunday, and 7 for a holiday. 1970 began on a Thursday. #}
{% macro day_type(day_number, is_holiday) -%}
    cast(case when {{ is_holiday }} then 7 else ({{ day_number }} + 3) % 7 end as integer)
{%- endmacro %}

{# Joins the schedule's row for a local time, as `slots`. #}
{% macro join_slot(rows, local_ds, schedules) -%}
    left join (
        select distinct {{ day_number('holiday_date') }} as day_number from {{ ref('dim_holidays') }}
    ) as holidays on {{ div(local_ds, numbers().day_ds) }} = holidays.day_number
    inner join {{ schedules }} as slots
        on
            {{ rows }}.intersection_id = slots.intersection_id
            and {{ day_type(div(local_ds, numbers().day_ds), 'holidays.day_number is not null') }} = slots.day_type
            and {{ div(time_of_day_ds(local_ds), var('slot_ds')) }} = slots.quarter_hour
{%- endmacro %}

{# A clock that counts toward an expected end, given how far past that end it is now. Null outside its span. #}
{% macro expected_end_clock(overrun_ds) -%}
    {%- set reading = overrun_ds ~ ' + ' ~ var('expected_end_lead_ds') -%}
    cast(case when {{ reading }} between 0 and {{ var('expected_end_span_ds') - 1 }} then {{ reading }} end as integer)
{%- endmacro %}

{# A duration as a key. The bands widen as it grows. #}
{% macro band(duration_ds) -%}
    cast(floor(sqrt({{ div(duration_ds, var('band_ds')) }})) as integer)
{%- endmacro %}

{# The first of `rows`, and each later one in which any of `columns` differs from the row before it. #}
{% macro changes_only(rows, columns, in_order) -%}
    (
        select * from (
            select
                *,
                row_number() over in_order = 1
                {%- for column in columns %}
                    or ({{ column }} is distinct from lag({{ column }}) over in_order)
                {%- endfor %} as is_change
            from {{ rows }}
            window in_order as ({{ in_order }})
        ) as compared
        where is_change
    )
{%- endmacro %}

{# Whether a cycle was shorter than a transition would make it, as in free running. #}
{% macro is_short_cycle(cycle_ds, length_s) -%}
    coalesce(10 * {{ cycle_ds }} < {{ var('short_cycle_percent') }} * {{ length_s }}, false)
{%- endmacro %}

{# The holdout fit must not be trained on a change that comes in the holdout. #}
{% macro is_knowable(changed_ds) -%}
    {%- if var('is_replay', false) -%} true
    {%- else -%}
        (purpose != 'training' or fit = 'final' or {{ changed_ds }} < fits.training_end_local_ds - fits.offset_ds)
    {%- endif -%}
{%- endmacro %}
