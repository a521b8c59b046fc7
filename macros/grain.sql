{#
    Tests that the columns in `key` are unique together. In a daily table it checks only the dates that
    this build wrote, so that its cost does not grow with the history.
#}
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
