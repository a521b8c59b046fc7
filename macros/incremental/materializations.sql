{#
    Tables that replace only what `int_work` marks as changed: whole intersection-days, or whole
    intersections. dbt's own `delete+insert` would keep a row whose key has vanished.
#}

{% materialization by_day, default %}
    {{ return(replace_changed(pending_condition(), 'log_date')) }}
{% endmaterialization %}

{% materialization by_intersection, default %}
    {{ return(replace_changed('log_date is null and days_since_change = 0')) }}
{% endmaterialization %}

{% macro replace_changed(changed, date_column=none) %}
    {% set relation = this.incorporate(type='table') %}
    {% set is_new = not is_partial() %}
    {% set condition = 'true' if is_new else changed %}
    {% set rows %}
        select * from (
            {{ model.compiled_code }}
        ) as fresh
        where {{ is_work('fresh', condition, date_column) if date_column and not is_new else 'true' }}
    {% endset %}
    {% set has_work = run_query('select 1 from ' ~ ref('int_work') ~ ' where ' ~ condition ~ ' limit 1').rows %}

    {% if is_new %}
        {% if config.get('contract').enforced %}
            {% do get_assert_columns_equivalent(model.compiled_code) %}
        {% endif %}
        {% do adapter.dispatch('create_empty', 'spat')(relation, rows, date_column) %}
        {% do adapter.dispatch('describe_table', 'spat')(relation) %}
    {% endif %}
    {% if has_work %}
        {% set stale = none if is_new else is_work('stale', condition, date_column) %}
        {% do adapter.dispatch('replace_rows', 'spat')(relation, rows, stale, condition, date_column) %}
    {% endif %}
    {% call noop_statement('main', 'OK' if has_work else 'unchanged') %}{{ rows }}{% endcall %}
    {{ return({'relations': [relation]}) }}
{% endmacro %}

{#
    A model with many rows for each intersection sets a lower `batch_size` in its meta. One that only
    filters raw rows sets a higher one: it holds none, and each batch may have to read all the files.
#}
{% macro batch_number() -%}
    {{ div('place', model.config.meta.get('batch_size', var('batch_size'))) }}
{%- endmacro %}

{% macro default__create_empty(relation, rows, date_column) %}
    {% call statement('create') %}
        create or replace table {{ relation }} as {{ rows }} limit 0
    {% endcall %}
    {% do adapter.commit() %}
{% endmacro %}

{% macro default__describe_table(relation) %}
    {% do persist_docs(relation, model) %}
{% endmacro %}

{#
    A batch at a time, so that memory does not grow with the fleet. DuckDB cannot foresee how many
    rows an unnest makes, so a model with `joins_as_written` hashes the right side of every join.
#}
{% macro default__replace_rows(relation, rows, stale, condition, date_column) %}
    {% set batches = run_query(
        'select distinct ' ~ batch_number() ~ ' from ' ~ ref('int_work') ~ ' where ' ~ condition ~ ' order by 1'
    ).columns[0].values() %}
    {% call statement('replace') %}
        {% if stale %}delete from {{ relation }} as stale where {{ stale }};{% endif %}
        {% if model.config.meta.get('joins_as_written') %}
            set disabled_optimizers = 'join_order,build_side_probe_side';
        {% endif %}
        {% for batch in batches %}
            insert into {{ relation }} {{ rows | replace(batch_marker(), batch_number() ~ ' = ' ~ batch) }};
        {% endfor %}
        reset disabled_optimizers;
    {% endcall %}
    {% do adapter.commit() %}
{% endmacro %}
