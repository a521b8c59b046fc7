{#
    Tables that replace only what `int_work` marks as changed: whole intersection-days, or whole
    intersections. dbt's own `delete+insert` would keep a row whose key has vanished.
#}

{% materialization by_day, default %}
    {% do refuse_refresh_from_dropped_days() %}
    {{ return(replace_changed(pending_condition(), 'log_date')) }}
{% endmaterialization %}

{% materialization by_intersection, default %}
    {{ return(replace_changed(is_pending_intersection())) }}
{% endmaterialization %}

{# A large step that later builds do not need. It holds only the intersections that this build redoes. #}
{% materialization for_this_build, default %}
    {{ return(replace_changed(is_pending_intersection())) }}
{% endmaterialization %}

{% macro replace_changed(changed, date_column=none) %}
    {% do refuse_without_samples() %}
    {% set relation = this.incorporate(type='table') %}
    {% set rows %}
        select * from (
            {{ model.compiled_code }}
        ) as fresh
    {% endset %}
    {% if is_partial() and not is_for_this_build(model) %}
        {% set is_redone = is_work('fresh', changed, date_column) %}
        {% do adapter.dispatch('replace_rows', 'spat')(
            relation, rows ~ ('where ' ~ is_redone if date_column else ''), is_redone, changed, date_column
        ) %}
    {% else %}
        {% do adapter.dispatch('create_rows', 'spat')(relation, rows, changed if is_partial() else 'true', date_column) %}
    {% endif %}
    {% call noop_statement('main', 'OK') %}{{ rows }}{% endcall %}
    {{ return({'relations': [relation]}) }}
{% endmacro %}

{% macro check_contract(relation) %}
    {% if config.get('contract').enforced %}
        {% do get_assert_columns_equivalent('select * from ' ~ relation) %}
    {% endif %}
{% endmacro %}

{% macro default__create_rows(relation, rows, changed, date_column) %}
    {% set batches = in_batches(rows, changed) or [rows ~ ' limit 0'] %}
    {% do write_batches('create or replace table ' ~ relation ~ ' as ' ~ batches[0], relation, batches[1:]) %}
    {% do check_contract(relation) %}
    {% do persist_docs(relation, model) %}
    {% do adapter.commit() %}
{% endmacro %}

{# `is_redone` is the condition for the rows to replace. It refers to their table as `fresh`. #}
{% macro default__replace_rows(relation, rows, is_redone, changed, date_column) %}
    {% set batches = in_batches(rows, changed) %}
    {% if batches %}
        {% do write_batches('delete from ' ~ relation ~ ' as fresh where ' ~ is_redone, relation, batches) %}
        {% do adapter.commit() %}
    {% endif %}
{% endmacro %}

{#
    Repeats the query for each batch of intersections, so that memory does not grow with the fleet.
    A model with many rows for each intersection sets a lower `batch_size` in its meta. A model that only
    filters raw rows sets a higher one, since it needs little memory and each batch may read all the files.
    Under a low memory limit `spat build` sets SPAT_BATCH_SHARE, which makes all batches smaller.
#}
{% macro in_batches(rows, condition) %}
    {% set size = model.config.meta.get('batch_size', var('batch_size')) * env_var('SPAT_BATCH_SHARE', '1') | float %}
    {% set batches = [] %}
    {% set id_as_literal = "'''' || replace(intersection_id, '''', '''''') || ''''" %}
    {% for (ids,) in run_query(
        'select string_agg(distinct ' ~ id_as_literal ~ ", ', ') from " ~ ref('int_work')
        ~ ' where ' ~ condition ~ ' group by ' ~ div('place', [size | int, 1] | max) ~ ' order by min(place)'
    ).rows %}
        {% set is_in_batch = 'intersection_id in (' ~ ids ~ ')' %}
        {% for part in in_runs_of_instants(rows, is_in_batch) %}
            {% do batches.append(part | replace(batch_marker(), is_in_batch)) %}
        {% endfor %}
    {% endfor %}
    {{ return(batches) }}
{% endmacro %}

{# A replay may be of any length. So a model that sets `instants_per_batch` is also split by time. #}
{% macro in_runs_of_instants(rows, is_in_batch) %}
    {% set size = model.config.meta.get('instants_per_batch') %}
    {% if not size %}{{ return([rows]) }}{% endif %}
    {% set size = (size * env_var('SPAT_BATCH_SHARE', '1') | float) | int %}
    {% set last = run_query(
        'select coalesce(max(instant_id), 0) from ' ~ ref('int_signal_features') ~ ' where ' ~ is_in_batch
    ).rows[0][0] %}
    {% set parts = [] %}
    {% for first in range(1, last + 1, size) %}
        {% do parts.append(
            rows | replace(instants_marker(), 'instant_id between ' ~ first ~ ' and ' ~ (first + size - 1))
        ) %}
    {% endfor %}
    {{ return(parts) }}
{% endmacro %}

{% macro write_batches(first_statement, relation, batches) %}
    {% call statement('write') %}
        {{ first_statement }};
        {% for batch in batches %}
            insert into {{ relation }} {{ batch }};
        {% endfor %}
    {% endcall %}
{% endmacro %}
