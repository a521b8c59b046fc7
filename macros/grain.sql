{# A table's grain, tested on the rows that this build wrote, so the cost does not grow with history. #}
{% test one_row_per(model, key) %}
    {%- set is_daily = model.identifier in daily_models() -%}
    select {{ key }}
    from {{ model }} as written
    {% if is_daily %}
        where {{ written_dates() }}
    {% endif %}
    -- depends_on: {{ ref('int_work') }}
    group by {{ key }}
    having count(*) > 1
{% endtest %}

{% macro daily_models() -%}
    {{ return(
        graph.nodes.values() | selectattr('config.materialized', 'eq', 'by_day') | map(attribute='name') | list
        if execute else []
    ) }}
{%- endmacro %}
