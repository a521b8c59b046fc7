{#
    The rows of a daily table that this build wrote. Data tests read only these, so that their cost does
    not grow with the history.
#}
{% macro written_days(relation) -%}
    {%- set work = ref('int_work') -%}
    (
        select * from {{ relation }} as written
        where
            ({{ written_dates() }})
            and exists (
                select 1 from {{ work }} as todo
                where
                    {{ is_written() }}
                    and todo.intersection_id = written.intersection_id
                    and todo.log_date = written.log_date
            )
    )
{%- endmacro %}

{# Whether a row of int_work is a day that this build wrote. #}
{% macro is_written() -%} log_date is not null and days_since_change = 0 {%- endmacro %}

{#
    A filter on those days' dates, as literals, so that the engine can skip the other days unread.
    Before the first build int_work does not exist, and the project must compile all the same.
#}
{% macro written_dates() -%}
    {%- if execute and load_cached_relation(ref('int_work')) -%}
        {{ date_ranges('written.log_date', is_written()) }}
    {%- else -%} true {%- endif -%}
{%- endmacro %}
