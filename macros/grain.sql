{# A table's grain, tested on the rows that this build wrote, so the cost does not grow with history. #}
{% test one_row_per(model, key) %}
    select {{ key }}
    from {{ model }} as written
    {% if execute and graph.nodes['model.spat.' ~ model.identifier].config.materialized == 'by_day' %}
        where {{ written_dates() }}
    {% endif %}
    -- depends_on: {{ ref('int_work') }}
    group by {{ key }}
    having count(*) > 1
{% endtest %}
