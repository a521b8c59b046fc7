{#
    Time is counted in whole tenths of a second (`_ds`) from 1970, so that sums are exact.
    `at_ds` is UTC, or the time as logged if the intersection has no time zone. Adding `offset_ds` gives
    `local_ds`, the time on the intersection's own clock.
#}

{% macro to_ds(timestamp) -%}
    {{ div(to_ms(timestamp) ~ ' + 50', 100) }}
{%- endmacro %}

{% macro to_s(tenths) -%}
    cast({{ tenths }} as double) / 10
{%- endmacro %}

{# Days since 1970-01-01. #}
{% macro day_number(date) -%}
    {{ div(to_ms('cast(' ~ date ~ ' as timestamp)'), 86400000) }}
{%- endmacro %}

{% macro time_of_day_ds(tenths) -%}
    (({{ tenths }}) % {{ numbers().day_ds }})
{%- endmacro %}

{% macro last_ds_of(day_number) -%}
    (({{ day_number }} + 1) * {{ numbers().day_ds }} - 1)
{%- endmacro %}

{# Tenths rounded up to whole seconds. For a duration, that is the first second at which it is over. #}
{% macro ceil_s(tenths) -%}
    cast({{ div(tenths ~ ' + 9', 10) }} as integer)
{%- endmacro %}

{#
    Adds `at_ds` and `offset_ds` to the raw rows of the days being rebuilt and the days beside them.
    Rows that were ingested before the intersection had a time zone have no UTC offset of their own.
    They take the one that the zone has at noon of their day.
#}
{% macro timed(relation, time_column='logged_at') -%}
    (
        select
            *,
            {{ to_ds(time_column) }} - offset_ds as at_ds
        from (
            select
                logged.*,
                10 * coalesce(logged.utc_offset_s, days.utc_offset_s, 0) as offset_ds
            from {{ nearby_days(relation, time_column) }} as logged
            inner join {{ ref('int_days') }} as days
                on logged.intersection_id = days.intersection_id and logged.log_date = days.log_date
        ) as zoned
    )
{%- endmacro %}

{#
    The join condition for the row of fct_plans in force at `local_time`. `plans` and `dated` are table
    aliases, and `local_time` must fall on the log_date of `dated`.
#}
{% macro is_plan_at(plans, dated, local_time) -%}
    {{ dated }}.intersection_id = {{ plans }}.intersection_id
    and {{ dated }}.log_date = {{ plans }}.log_date
    and {{ local_time }} >= {{ plans }}.started_at and {{ local_time }} < {{ plans }}.ended_at
{%- endmacro %}

{# Days of one kind mostly run the same timetable. `day_type` is 0 to 6 for Monday to Sunday, and 7 for a holiday. #}
{% macro day_kind(day_type) -%}
    case when {{ day_type }} < 5 then 'weekday' when {{ day_type }} < 7 then 'weekend' else 'holiday' end
{%- endmacro %}
