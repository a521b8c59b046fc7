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
    {%- set text = modules.re.sub('[.]00?$', '', (build_option(name) or '') | string | trim) -%}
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
    {{ return(stored_options().get(name)) }}
{%- endmacro %}

{# settings/build.csv, taken and refused as `spat build` does. DuckDB's own reader would guess. #}
{% macro stored_options() -%}
    {%- set folder, file = env_var('SPAT_WAREHOUSE', 'warehouse'), 'settings/build.csv' -%}
    {%- if not adapter.dispatch('files', 'spat')(folder, file) %}{{ return({}) }}{% endif -%}
    {%- set digits = run_query('select hex(content) from read_blob(' ~ glob_text(folder, file) ~ ')').rows[0][0] or '' -%}
    {%- set encoding = 'utf-16' if digits[:4] in ('FFFE', 'FEFF') else 'utf-8-sig' -%}
    {%- set lines = [] -%}
    {%- for line in ''.encode().fromhex(digits).decode(encoding, 'replace').lower().splitlines() -%}
        {%- set cells = modules.re.split('[,;\t]', line | replace('"', '')) | map('trim') | list -%}
        {%- if cells | join and cells not in lines %}{% do lines.append(cells) %}{% endif -%}
    {%- endfor -%}
    {%- set header = lines[0] if lines else [] -%}
    {%- set is_misspelt = header | reject('in', ['window_days', 'keep_days', '']) | list
        and not ('window_days' in header and 'keep_days' in header) -%}
    {%- if is_misspelt or lines | length > 2 -%}
        {%- do exceptions.raise_compiler_error(
            folder ~ '/' ~ file ~ ' cannot be read. Write the header window_days,keep_days and one line below it.'
        ) -%}
    {%- endif -%}
    {{ return(dict(zip(header, lines[1])) if lines | length == 2 else {}) }}
{%- endmacro %}
