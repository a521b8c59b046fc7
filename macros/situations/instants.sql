{#
    Samplings with a `shift`, which turns the number of a stride into that of its instant. Instants are
    numbered without gaps across all intersections and fits, so that joining on them is a look-up in an array.
    There must be one row at most for an intersection, fit and day.
#}
{% macro numbered(samplings) -%}
    {%- set first, last = div('first_ds', '10 * stride_s'), div('last_ds', '10 * stride_s') -%}
    select
        *,
        cast(sum({{ last }} - {{ first }} + 1) over (order by intersection_id, fit, utc_day) as bigint) - {{ last }}
            as shift
    from {{ samplings }}
{%- endmacro %}

{#
    Rows that hold from at_ds to before until_ds, repeated for each sampled instant (now_ds) in
    that time. Each stride has one instant, at a scattered whole second, so that no stride can
    fall in step with a cycle. Joining on instants does the work of an as-of join with no sort.
#}
{% macro at_instants(spans, samplings) -%}
    {%- set first_day = div('spans.at_ds', numbers().day_ds) -%}
    select *
    from (
        select
            *,
            stride_number + shift as instant,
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
                    samplings.shift,
                    greatest(spans.at_ds, samplings.first_ds) as from_ds,
                    least(spans.until_ds - 1, samplings.last_ds) as to_ds
                from {{ spans }} as spans
                -- The few spans that outlast their day meet every day, and are clipped to it.
                inner join (
                    select *, utc_day as wanted_day from {{ samplings }}
                    union all
                    select *, -1 as wanted_day from {{ samplings }}
                ) as samplings
                    on
                        spans.intersection_id = samplings.intersection_id
                        and samplings.wanted_day = case
                            when {{ first_day }} = {{ div('spans.until_ds', numbers().day_ds) }} then {{ first_day }}
                            else -1
                        end
            ) as clipped
            where from_ds <= to_ds
        ) as strides
    ) as instants
    where now_ds between from_ds and to_ds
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
            and {{ div(time_of_day_ds(local_ds), numbers().slot_ds) }} = slots.quarter_hour
{%- endmacro %}

{# The days that situations are followed through: all of a replay, else the window and the day before. #}
{% macro followed_days(relation) -%}
    {{ pending_intersections(relation) if var('is_replay', false) else in_window(relation, days_before=1) }}
{%- endmacro %}
