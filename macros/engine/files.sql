{# Reading the sources' files, which each source's identifier names. One with no file yet is an empty table. #}

{% macro raw_rows(source, columns) -%}
    {%- set derived = {'load_folder': adapter.dispatch('load_folder', 'spat')()} -%}
    {{ file_rows(
        env_var('SPAT_WAREHOUSE', 'warehouse'), 'raw/*/' ~ source.identifier ~ '.parquet',
        dict(columns, load_folder='integer'), derived
    ) }}
{%- endmacro %}

{# The number of a row's folder. DuckDB opens no file that a condition on it rules out. #}
{% macro default__load_folder() -%} coalesce(try_cast(parse_filename(parse_dirpath(filename)) as integer), 0) {%- endmacro %}
{% macro spark__load_folder() -%} 0 {%- endmacro %}

{# `spat build` hands over checked copies of the settings. Plain dbt reads them as written. #}
{% macro settings_rows(source, columns) -%}
    {%- set name = source.identifier -%}
    {%- if env_var('SPAT_SETTINGS', '') -%}
        {{ file_rows(env_var('SPAT_SETTINGS'), name ~ '.parquet', columns) }}
    {%- else -%}
        {{ file_rows(env_var('SPAT_WAREHOUSE', 'warehouse'), 'settings/' ~ name ~ '.csv', columns) }}
    {%- endif -%}
{%- endmacro %}

{% macro file_rows(folder, pattern, columns, derived={}) -%}
    {%- set files = adapter.dispatch('files', 'spat')(folder, pattern) if execute -%}
    select
    {%- for name, type in columns.items() %}
        cast({{ derived.get(name, name) if files else 'null' }} as {{ type }}) as {{ name }}{{ ',' if not loop.last }}
    {%- endfor %}
    {{ 'from ' ~ files if files else 'limit 0' }}
{%- endmacro %}

{# The table expression for the files that match, or nothing if none does. #}
{% macro default__files(folder, pattern) -%}
    {%- set path = glob_text(folder, pattern) -%}
    {%- if not run_query('select 1 from glob(' ~ path ~ ') limit 1').rows -%}
        {{ return(none) }}
    {%- elif pattern.endswith('.csv') -%}
        {{ return('read_csv(' ~ path ~ ', header = true, all_varchar = true)') }}
    {%- endif -%}
    {{ return('read_parquet(' ~ path ~ ', hive_partitioning = false)') }}
{%- endmacro %}

{# For DuckDB, a literal in which only the pattern has wildcards. #}
{% macro glob_text(folder, pattern) -%}
    {%- set plain = modules.re.sub('([*?\\[])', '[\\1]', folder) -%}
    {{ return("'" ~ (plain ~ '/' ~ pattern) | replace("'", "''") ~ "'") }}
{%- endmacro %}

{# The rows of one kind of log: the columns that all kinds share, then its own. #}
{% macro logged_rows(source, own_columns) -%}
    {%- set columns = {
        'intersection_id': 'string', 'logged_at': 'timestamp', 'utc_offset_s': 'integer',
        'is_ambiguous': 'boolean'
    } -%}
    {%- do columns.update(own_columns) -%}
    select
        *,
        cast(logged_at as date) as log_date
    from ({{ raw_rows(source, columns) }}) as landed
{%- endmacro %}
