{#
    Tables that replace only what `int_work` marks as changed: whole intersection-days, or whole
    intersections. dbt's own `delete+insert` would keep a row whose key has vanished.
#}

{% materialization by_day, default %}
    {% do refuse_refresh_from_dropped_days() %}
    {{ return(replace_changed(pending_condition(), 'log_date')) }}
{% endmaterialization %}

{% materialization by_intersection, default %}
    {{ return(replace_changed('log_date is null and days_since_change = 0')) }}
{% endmaterialization %}

{% macro replace_changed(changed, date_column=none) %}
    {% set relation = this.incorporate(type='table') %}
    {% set rows %}
        select * from (
            {{ model.compiled_code }}
        ) as fresh
    {% endset %}
    {% if is_partial() %}
        {% set is_redone = is_work('fresh', changed, date_column) %}
        {% do adapter.dispatch('replace_rows', 'spat')(
            relation, rows ~ ('where ' ~ is_redone if date_column else ''), is_redone, changed, date_column
        ) %}
    {% else %}
        {% do adapter.dispatch('create_rows', 'spat')(relation, rows, date_column) %}
    {% endif %}
    {% call noop_statement('main', 'OK') %}{{ rows }}{% endcall %}
    {{ return({'relations': [relation]}) }}
{% endmacro %}

{% macro check_contract(relation) %}
    {% if config.get('contract').enforced %}
        {% do get_assert_columns_equivalent('select * from ' ~ relation) %}
    {% endif %}
{% endmacro %}

{% macro default__create_rows(relation, rows, date_column) %}
    {% set batches = in_batches(rows, 'true') or [rows ~ ' limit 0'] %}
    {% do write_batches('create or replace table ' ~ relation ~ ' as ' ~ batches[0], relation, batches[1:]) %}
    {% do check_contract(relation) %}
    {% do persist_docs(relation, model) %}
    {% do adapter.commit() %}
{% endmacro %}

{# `is_redone` tells the rows to replace, in a table with the alias `fresh`. #}
{% macro default__replace_rows(relation, rows, is_redone, changed, date_column) %}
    {% set batches = in_batches(rows, changed) %}
    {% if batches %}
        {% do write_batches('delete from ' ~ relation ~ ' as fresh where ' ~ is_redone, relation, batches) %}
        {% do adapter.commit() %}
    {% endif %}
{% endmacro %}

{#
    The query once for each batch of intersections, so that memory does not grow with the fleet.
    A model with many rows for each intersection sets a lower `batch_size` in its meta. One that only
    filters raw rows sets a higher one: it holds none, and each batch may have to read all the files.
    Under a low memory limit `spat build` sets SPAT_BATCH_SHARE, which shrinks them all.
#}
{% macro in_batches(rows, condition) %}
    {% set size = model.config.meta.get('batch_size', var('batch_size')) * env_var('SPAT_BATCH_SHARE', '1') | float %}
    {% set number = div('place', [size | int, 1] | max) %}
    {% set batches = [] %}
    {% for row in run_query(
        'select distinct ' ~ number ~ ' from ' ~ ref('int_work') ~ ' where ' ~ condition ~ ' order by 1'
    ).rows %}
        {% do batches.append(rows | replace(batch_marker(), number ~ ' = ' ~ row[0])) %}
    {% endfor %}
    {{ return(batches) }}
{% endmacro %}

{% macro write_batches(first_statement, relation, batches) %}
    {% call statement('write') %}
        {{ first_statement }};
        {% for batch in batches %}
            insert into {{ relation }} {{ batch }};
        {% endfor %}
    {% endcall %}
{% endmacro %}
