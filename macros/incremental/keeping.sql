{#
    keep_days: deleting old days from the daily tables. The small summary tables keep every day, so that
    backtests and counts do not depend on what was deleted. If a deleted day is needed again, `int_work`
    has it rebuilt from the raw rows.
#}

{% macro is_summary(node) -%}
    {{ return(node.config.meta.get('is_summary') or 'memory_days' in node.config.meta) }}
{%- endmacro %}

{# Whether every table is selected. A selection such as +fct_intervals+ includes the last model, but not all others. #}
{% macro is_whole_build() -%}
    {{ return(not execute or not (
        graph.nodes.values() | selectattr('config.materialized', 'in', ['table', 'by_day', 'by_intersection', 'for_this_build'])
        | rejectattr('unique_id', 'in', selected_resources) | list
    )) }}
{%- endmacro %}

{% macro has_dropped_days() -%}
    {{ return(run_query('select 1 from ' ~ ref('int_work') ~ ' where not is_kept limit 1').rows | length > 0) }}
{%- endmacro %}

{# Runs when dbt ends, since until then any model or test may read the days. #}
{% macro drop_old_days(results) -%}
    {%- set work = ref('int_work') -%}
    {#- This runs the tests that warned once more, so it too needs the days. -#}
    {%- do explain_warnings(results if execute else []) -%}
    {%- if execute and results and is_whole_build()
        and 'int_finished_work' in results | map(attribute='node.name')
        and not results | selectattr('status', 'in', ['error', 'fail', 'skipped']) | list
        and has_dropped_days() -%}
        {%- set is_old -%}
            ({{ date_ranges('fresh.log_date', 'not is_kept') }}) and exists (
                select 1 from {{ work }} as todo
                where not is_kept and todo.intersection_id = fresh.intersection_id and todo.log_date = fresh.log_date
            )
        {%- endset -%}
        {%- set relations = [] -%}
        {%- for node in graph.nodes.values() if node.config.materialized == 'by_day' and not is_summary(node) -%}
            {%- do relations.append(work.incorporate(path={'identifier': node.alias})) -%}
        {%- endfor -%}
        {#- Mark the work as done. Else a later selection without int_work would redo it, from tables that now lack days. -#}
        {%- set settled -%}
            select
                intersection_id, log_date, version, revision, first_load_folder, place,
                cast(null as bigint) as days_since_change, false as is_redone, false as is_nearby,
                is_kept, is_dropped
            from {{ work }}
        {%- endset -%}
        {%- do adapter.dispatch('drop_rows', 'spat')(relations, is_old, work, settled) -%}
    {%- endif -%}
{%- endmacro %}

{% macro default__drop_rows(relations, is_old, work, settled) %}
    {% call statement('drop') %}
        {% for relation in relations %}
            delete from {{ relation }} as fresh where {{ is_old }};
        {% endfor %}
        create or replace table {{ work }} as {{ settled }};
    {% endcall %}
    {% do adapter.commit() %}
{% endmacro %}

{% macro refuse_refresh_from_dropped_days() %}
    {% if should_full_refresh() and 'model.spat.int_work' not in selected_resources and has_dropped_days() %}
        {% do exceptions.raise_compiler_error(
            'Old days have been dropped from the tables that this one reads. Select +' ~ model.name ~ ' instead.'
        ) %}
    {% endif %}
{% endmacro %}
