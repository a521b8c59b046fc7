{#
    A build's options: from dbt's --vars, else from `spat build`, else from settings/build.csv. They are
    looked up only when a model runs, so that changing one does not make dbt parse the project again.
#}

{# The last day to learn from, as YYYY-MM-DD. Empty means each intersection's latest day. #}
{% macro as_of() -%} {{ return(build_option('as_of') or '') }} {%- endmacro %}

{% macro window_days() -%} {{ return(days_option('window_days') or var('default_window_days')) }} {%- endmacro %}

{# None keeps every day. #}
{% macro keep_days() -%}
    {%- set days = days_option('keep_days') -%}
    {%- if execute and days and days < window_days() -%}
        {%- do exceptions.raise_compiler_error(
            'keep_days is ' ~ days ~ ', below the window of ' ~ window_days()
            ~ ' days. Raise it in settings/build.csv or --vars.'
        ) -%}
    {%- endif -%}
    {{ return(days) }}
{%- endmacro %}

{% macro days_option(name) -%}
    {%- set text = (build_option(name) or '') | string | trim -%}
    {%- if text and not (text.isdecimal() and text | int > 0) -%}
        {%- do exceptions.raise_compiler_error(
            name ~ ' is "' ~ text ~ '". Write a whole number above 0 in settings/build.csv or --vars.'
        ) -%}
    {%- endif -%}
    {{ return(text | int or none) }}
{%- endmacro %}

{% macro build_option(name) -%}
    {%- if var(name, none) is not none or not execute or model.resource_type == 'unit_test' -%}
        {{ return(var(name, none)) }}
    {%- elif env_var('SPAT_BUILD_OPTIONS', '') -%}
        {{ return(fromjson(env_var('SPAT_BUILD_OPTIONS')).get(name)) }}
    {%- endif -%}
    {%- set file = adapter.dispatch('files', 'spat')(env_var('SPAT_WAREHOUSE', 'warehouse'), 'settings/build.csv') -%}
    {%- for row in (run_query('select * from ' ~ file).rows if file else []) -%}
        {%- for column, value in row.items() if column | trim | lower == name -%}
            {{ return(value) }}
        {%- endfor -%}
    {%- endfor -%}
    {{ return(none) }}
{%- endmacro %}
