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
                            div('at_ds', numbers().day_ds),
                            div('coalesce(until_ds, at_ds + 400 * ' ~ numbers().day_ds ~ ')', numbers().day_ds)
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
    ) as holidays on {{ div(local_ds, numbers().day_ds) }} = holidays.day_number
    inner join {{ schedules }} as slots
        on
            {{ rows }}.intersection_id = slots.intersection_id
            and {{ day_type(div(local_ds, numbers().day_ds), 'holidays.day_number is not null') }} = slots.day_type
            and {{ div('(' ~ local_ds ~ ') % ' ~ numbers().day_ds, numbers().slot_ds) }} = slots.quarter_hour
{%- endmacro %}

{# The days that situations are followed through: all of a replay, else the window and the day before. #}
{% macro followed_days(relation) -%}
    {{ pending_intersections(relation) if var('is_replay', false) else in_window(relation, days_before=1) }}
{%- endmacro %}
