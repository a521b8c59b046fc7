{# The large steps in models/intermediate/samples, which outlive a build only with the var keep_samples. #}

{% macro is_for_this_build(node) -%} {{ return(node.config.materialized == 'for_this_build') }} {%- endmacro %}

{# What an earlier build left of these steps may be out of date, so a model that reads one must be built with it. #}
{% macro refuse_without_samples() %}
    {% set parents = model.depends_on.nodes %}
    {% set reads_view = 'model.spat.int_sample_keys' in parents or 'model.spat.int_forecast_keys' in parents %}
    {% set behind_view = ['model.spat.int_samples'] if reads_view else [] %}
    {% for id in parents + behind_view if id in graph.nodes and id not in selected_resources %}
        {% if graph.nodes[id].fqn[1:3] == ['intermediate', 'samples'] and not var('keep_samples', false) %}
            {% do exceptions.raise_compiler_error(
                graph.nodes[id].name ~ ' is not kept from one build to the next. Select +' ~ model.name ~ ' instead.'
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}

{# Runs when dbt ends. If this build's samples went to the scratch database, any kept ones are out of date. #}
{% macro drop_kept_samples() -%}
    {%- set is_built = execute and flags.WHICH in ('run', 'build') and 'model.spat.int_samples' in selected_resources -%}
    {%- if is_built -%}
        {%- for node in graph.nodes.values() if node.database == 'scratch' -%}
            {%- set kept = adapter.get_relation(target.database, node.schema, node.alias) -%}
            {%- if kept %}{% do adapter.drop_relation(kept) %}{% do adapter.commit() %}{% endif -%}
        {%- endfor -%}
    {%- endif -%}
{%- endmacro %}
