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
        {%- set cells = {} -%}
        {%- for column, type in columns.items() -%}
            {%- if column == 'intersection_id' %}{% do cells.update({column: id_cell(column)}) -%}
            {%- elif type == 'date' %}{% do cells.update({column: date_cell(column, name)}) -%}
            {%- elif type == 'integer' %}{% do cells.update({column: 'replace(' ~ column ~ ", ',', '.')"}) -%}
            {%- endif -%}
        {%- endfor -%}
        {{ file_rows(env_var('SPAT_WAREHOUSE', 'warehouse'), 'settings/' ~ name ~ '.csv', columns, cells) }}
    {%- endif -%}
{%- endmacro %}

{# This macro and the next follow cli/spat/warehouse/cells.py. Only DuckDB reads settings as written. #}
{% macro id_cell(column) -%}
    {%- set text = 'nfc_normalize(trim(' ~ column ~ '))' -%}
    regexp_replace(
        translate(
            regexp_replace({{ text }}, '^''(''*[=+@-])', '\1'),
            '０１２３４５６７８９' || chr(160), '0123456789 '
        ),
        '^(\d+)[.,]0$', '\1'
    )
{%- endmacro %}

{% macro date_cell(column, file) -%}
    {%- set words -%}
        regexp_replace(regexp_replace(
            regexp_replace(lower(trim({{ column }})), '^(\d+)[.,]0+$', '\1'),
            '^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)$', '', 'g'
        ), '[-/., ]+', '-', 'g')
    {%- endset -%}
    {%- set mdy = 'try_strptime(' ~ words ~ ", ['%m-%d-%y', '%m-%d-%Y'])" -%}
    {%- set dmy = 'try_strptime(' ~ words ~ ", ['%d-%m-%y', '%d-%m-%Y'])" -%}
    {%- set proves_mdy = 'bool_or(' ~ mdy ~ ' is not null and ' ~ dmy ~ ' is null) over ()' -%}
    {%- set proves_dmy = 'bool_or(' ~ dmy ~ ' is not null and ' ~ mdy ~ ' is null) over ()' -%}
    case
        when coalesce({{ words }}, '') = '' then null
        when {{ words }} similar to '\d{5}' then date '1899-12-30' + cast({{ words }} as integer)
        when {{ words }} similar to '\d{4}.*' then strptime({{ words }}, ['%Y-%m-%d', '%Y-%b-%d', '%Y%m%d'])
        when {{ mdy }} is null and {{ dmy }} is null then strptime({{ words }}, [
            '%d-%b-%y', '%d-%b-%Y', '%d-%B-%y', '%d-%B-%Y', '%b-%d-%y', '%b-%d-%Y', '%B-%d-%y', '%B-%d-%Y'
        ])
        when coalesce({{ mdy }} = {{ dmy }}, true) then coalesce({{ mdy }}, {{ dmy }})
        when {{ proves_mdy }} != {{ proves_dmy }} then if({{ proves_mdy }}, {{ mdy }}, {{ dmy }})
        when not {{ proves_mdy }} and contains({{ column }}, '.') then {{ dmy }}
        else error(
            'settings/{{ file }}.csv: "' || {{ column }} || '" could have the month or the day first. '
            || 'Write it like 2024-12-25.'
        )
    end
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
