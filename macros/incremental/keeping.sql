{#
    Dropping the days that are not kept. Small summaries keep every day, so that backtests and counts do
    not depend on what was dropped. `int_work` has a dropped day built again when something needs it.
#}

{% macro is_summary(node) -%}
    {{ return(node.config.meta.get('is_summary') or 'memory_days' in node.config.meta) }}
{%- endmacro %}

{# A selection such as +fct_intervals+ reaches the last model without having built everything. #}
{% macro is_whole_build() -%}
    {{ return(not execute or not (
        graph.nodes.values() | selectattr('config.materialized', 'in', ['table', 'by_day', 'by_intersection'])
        | rejectattr('unique_id', 'in', selected_resources) | list
    )) }}
{%- endmacro %}

{% macro has_dropped_days() -%}
    {{ return(run_query('select 1 from ' ~ ref('int_work') ~ ' where not is_kept limit 1').rows | length > 0) }}
{%- endmacro %}

{# Runs when dbt ends, since until then any model or test may read the days. #}
{% macro drop_old_days(results) -%}
    {%- set work = ref('int_work') -%}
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
        {#- A later selection without int_work must not redo this build's days from what is left. -#}
        {%- set settled -%}
            select
                intersection_id, log_date, version, revision, place, cast(null as bigint) as days_since_change,
                false as is_redone, false as is_nearby, is_kept, is_dropped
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
