{# The large steps in models/intermediate/samples, which outlive a build only with the var keep_samples. #}

{% macro is_for_this_build(node) -%} {{ return(node.config.materialized == 'for_this_build') }} {%- endmacro %}

{# What an earlier build left of them may be for other intersections, so a model must not read that. #}
{% macro refuse_without_samples() %}
    {% for id in model.depends_on.nodes if id not in selected_resources and not var('keep_samples') %}
        {% if is_for_this_build(graph.nodes[id]) or id == 'model.spat.int_sample_keys' %}
            {% do exceptions.raise_compiler_error(
                graph.nodes[id].name ~ ' is not kept from one build to the next. Select +' ~ model.name ~ ' instead.'
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}

{# Runs when dbt ends. Samples that an earlier build kept would now be out of date. #}
{% macro drop_kept_samples() -%}
    {%- if execute and target.type == 'duckdb' and not var('keep_samples') and 'model.spat.int_samples' in selected_resources -%}
        {%- for node in graph.nodes.values() if node.database == 'scratch' -%}
            {%- set kept = adapter.get_relation(target.database, node.schema, node.alias) -%}
            {%- if kept and flags.WHICH in ('run', 'build') %}{% do adapter.drop_relation(kept) %}{% do adapter.commit() %}{% endif -%}
        {%- endfor -%}
    {%- endif -%}
{%- endmacro %}
