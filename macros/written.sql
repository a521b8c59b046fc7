{# The rows of a daily table that this build wrote, so that a data test's cost does not grow with history. #}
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

{% macro is_written() -%} log_date is not null and days_since_change = 0 {%- endmacro %}

{# Before the first build there are none to look up, and the project must still compile. #}
{% macro written_dates() -%}
    {%- if execute and load_cached_relation(ref('int_work')) -%}
        {{ date_ranges('written.log_date', is_written()) }}
    {%- else -%} true {%- endif -%}
{%- endmacro %}
