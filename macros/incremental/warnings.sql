{#
    dbt's own warning for a data test gives only a count of rows. This one names the signals in those rows, or
    the column that the test's meta gives as `names`, and adds the `advice` in its meta.
#}
{% macro explain_warnings(results) %}
    {% set most_named = 40 %}
    {% for result in results if result.status == 'warn' and result.node.resource_type == 'test' %}
        {% set meta = result.node.config.meta %}
        {% set names = run_query(
            'select distinct ' ~ meta.get('names', 'intersection_id')
            ~ ' from (\n' ~ result.node.compiled_code ~ '\n) as failures order by 1'
        ).columns[0].values() %}
        {% set rest = ' and ' ~ (names | length - most_named) ~ ' more' if names | length > most_named else '' %}
        {% do log(
            'warning: ' ~ result.node.name ~ ': ' ~ names[:most_named] | join(', ') ~ rest ~ ': '
            ~ meta.get('advice', result.message).split() | join(' '),
            info=true
        ) %}
    {% endfor %}
{% endmacro %}
