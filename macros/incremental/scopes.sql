{#
    The part of an input that a model must read in this build. `int_work` decides what is redone;
    the materializations in this folder keep a model's output to exactly that.
#}

{# The days being redone. #}
{% macro pending_days(relation) -%}
    {{ scoped(relation, pending_condition(), 'log_date') }}
{%- endmacro %}

{# The days being redone, with the day before and the day after each. #}
{% macro nearby_days(relation, time_column='log_date') -%}
    {{ scoped(relation, 'is_nearby', time_column) }}
{%- endmacro %}

{# All rows of the intersections being redone. #}
{% macro pending_intersections(relation) -%}
    {{ scoped(relation, is_pending_intersection()) }}
{%- endmacro %}

{% macro is_pending_intersection() -%} log_date is null and days_since_change = 0 {%- endmacro %}

{# The learning window of the intersections being redone. #}
{% macro in_window(relation, days_before=0) -%}
    (
        select dated.*
        from {{ pending_intersections(relation) }} as dated
        inner join {{ ref('dim_intersections') }} as windows
            on dated.intersection_id = windows.intersection_id
        where dated.log_date between windows.window_first_date - {{ days_before }} and windows.window_last_date
    )
{%- endmacro %}

{#
    Which days a daily model redoes. A summary table redoes the days that changed and, if it looks back
    `memory_days`, that many days after them. Other tables also redo deleted days that are needed again.
#}
{% macro pending_condition() -%}
    {%- if is_summary(model) -%}
        log_date is not null and days_since_change <= {{ model.config.meta.get('memory_days', 0) }}
    {%- else -%} is_redone {%- endif -%}
{%- endmacro %}

{% macro scoped(relation, condition, time_column=none) -%}
    {%- if model.resource_type == 'unit_test' -%}
        {{ return(relation) }}
    {%- elif not execute -%}
        {#- While dbt parses, it needs only the dependencies. -#}
        {%- do ref('int_work') %}{% do ref('int_days') -%}
        {{ return(relation) }}
    {%- endif -%}
    {%- set condition = condition if is_partial() else 'true' -%}
    {%- if time_column and relation.identifier.startswith('stg_') -%}
        {{ return(usable_raw_rows(relation, condition, time_column)) }}
    {%- endif -%}
    (
        select * from {{ relation }} as candidate
        where {{ batch_marker() }} and {{ is_work('candidate', condition, time_column) }}
    )
{%- endmacro %}

{# The raw rows of some days, without those dated in the future and those of days with too many lights. #}
{% macro usable_raw_rows(relation, condition, time_column) -%}
    (
        select candidate.* from (
            select * from {{ relation }} where {{ batch_marker() }}
            {%- if is_partial() %}
                and load_folder >= {{ first_load_folder(condition) }} and ({{ date_ranges(time_column, condition) }})
            {%- endif %}
        ) as candidate
        inner join (select * from {{ ref('int_work') }} where {{ condition }}) as todo
            on candidate.intersection_id = todo.intersection_id and candidate.log_date = todo.log_date
        where candidate.load_folder >= todo.first_load_folder
    )
{%- endmacro %}

{# The first load with a row for these days. A build need not open the files of earlier loads. #}
{% macro first_load_folder(condition) -%}
    {{ run_query(
        'select coalesce(min(first_load_folder), 0) from ' ~ ref('int_work') ~ ' where ' ~ condition
    ).rows[0][0] }}
{%- endmacro %}

{# Whether a row belongs to the rows of `int_work` that meet a condition. #}
{% macro is_work(alias, condition, time_column=none) -%}
    exists (
        select 1 from {{ ref('int_work') }} as todo
        where
            {{ condition }}
            and todo.intersection_id = {{ alias }}.intersection_id
            {%- if time_column %}
            and todo.log_date = {{ alias }}.log_date
            {%- endif %}
    )
    {%- if time_column and is_partial() %}
    and ({{ date_ranges(alias ~ '.' ~ time_column, condition) }})
    {%- endif %}
{%- endmacro %}

{# The same dates as literal ranges, which lets an engine skip the rest of the history unread. #}
{% macro date_ranges(column, condition) -%}
    {%- set days = run_query(
        'select distinct log_date from ' ~ ref('int_work') ~ ' where log_date is not null and ' ~ condition
    ).columns[0].values() | sort -%}
    {%- for day in days -%}
        {%- if loop.first or (day - loop.previtem).days > 1 -%}
            {{ ' or ' if not loop.first }}({{ column }} >= date '{{ day }}'
        {%- endif -%}
        {%- if loop.last or (loop.nextitem - day).days > 1 %} and {{ column }} < date '{{ day }}' + 1)
        {%- endif -%}
    {%- else -%}
        false
    {%- endfor -%}
{%- endmacro %}

{# A placeholder that is always true. The materialization replaces it with the condition for one batch. #}
{% macro batch_marker() -%} 'each batch' = 'each batch' {%- endmacro %}

{# The same for one run of instants: see `in_runs_of_instants`. #}
{% macro instants_marker() -%} 'each run' = 'each run' {%- endmacro %}

{# Whether the model is built only for what changed, and not from all rows. #}
{% macro is_partial() -%}
    {{ return(
        execute and not should_full_refresh() and (is_for_this_build(model) or load_cached_relation(this) is not none)
    ) }}
{%- endmacro %}
