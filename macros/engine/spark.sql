{#
    How Spark reads the warehouse folder and stores tables: as plain Parquet, which needs no
    further package. A table of days is partitioned by day, and a build rewrites only its days.
#}

{% macro spark__files(folder, pattern) -%}
    {%- set plain = modules.re.sub('([*?\\[\\]{}\\\\])', '\\\\\\1', folder) -%}
    {%- set path = (plain ~ '/' ~ pattern) -%}
    {#- A pattern that matches nothing is an error, so list the folder that holds it instead. -#}
    {%- set top = pattern.partition('/')[0] if '/' in pattern else '' -%}
    {%- set listing = 'listing_' ~ this.identifier -%}
    {%- do run_query(
        'create or replace temporary view ' ~ listing ~ ' using binaryFile options (path '
        ~ spark_text(plain ~ '/' ~ top) ~ ', recursiveFileLookup true, pathGlobFilter '
        ~ spark_text(pattern.rpartition('/')[2]) ~ ')'
    ) -%}
    {%- if not run_query('select path from ' ~ listing ~ ' limit 1').rows -%}
        {{ return(none) }}
    {%- elif pattern.endswith('.csv') -%}
        {{ exceptions.raise_compiler_error('Spark needs checked settings. Run `spat build --target spark`.') }}
    {%- endif -%}
    {{ return('parquet.`' ~ path | replace('`', '``') ~ '`') }}
{%- endmacro %}

{% macro spark_text(value) -%}
    '{{ value | replace('\\', '\\\\') | replace("'", "\\'") }}'
{%- endmacro %}

{# dbt-spark's own writes an empty cell as the text "None", and does not escape quotes. #}
{% macro spark__load_csv_rows(model, agate_table) %}
    {% set rows %}
        insert into {{ this }} values
        {% for row in agate_table.rows %}
            (
                {% for name, value in row.items() %}
                    cast({{ 'null' if value is none else spark_text(value) }} as {{ model.config.column_types[name] }})
                    {{ ',' if not loop.last }}
                {% endfor %}
            ){{ ',' if not loop.last }}
        {% endfor %}
    {% endset %}
    {% do run_query(rows) %}
    {{ return(rows) }}
{% endmacro %}

{# Spark spreads the whole fleet over its executors, so it needs no batches. #}
{% macro spark__create_rows(relation, rows, changed, date_column) %}
    {% if load_cached_relation(relation) %}{% do run_query('drop table ' ~ relation) %}{% endif %}
    {% do spark_create(relation, rows, date_column) %}
    {% do check_contract(relation) %}
{% endmacro %}

{% macro spark__replace_rows(relation, rows, is_redone, changed, date_column) %}
    {% if run_query('select 1 from ' ~ ref('int_work') ~ ' where ' ~ changed ~ ' limit 1').rows %}
        {% if date_column %}
            {% do spark_replace_days(relation, rows, is_redone) %}
        {% else %}
            {% do spark_replace_table(
                relation, rows ~ ' union all select * from ' ~ relation ~ ' as fresh where not (' ~ is_redone ~ ')'
            ) %}
        {% endif %}
    {% endif %}
{% endmacro %}

{% macro spark__drop_rows(relations, is_old, work, settled) %}
    {% for relation in relations %}
        {% do spark_replace_days(relation, none, is_old) %}
    {% endfor %}
    {% do spark_replace_table(work, settled) %}
{% endmacro %}

{# dbt-spark's own drops the old table first, but int_work reads its own last state. #}
{% materialization table, adapter='spark' %}
    {% set relation = this.incorporate(type='table') %}
    {% do (spark_replace_table if load_cached_relation(this) else spark_create)(relation, model.compiled_code) %}
    {% do check_contract(relation) %}
    {% call noop_statement('main', 'OK') %}{{ model.compiled_code }}{% endcall %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

{# Only the days that lose rows are written again. Their other rows wait in a draft meanwhile. #}
{% macro spark_replace_days(relation, rows, is_stale) %}
    {% set days = [] %}
    {% for row in run_query('select distinct log_date from ' ~ relation ~ ' as fresh where ' ~ is_stale).rows %}
        {% do days.append("date '" ~ row[0] ~ "'") %}
    {% endfor %}
    {% if days %}
        {% set draft = spark_draft(relation) %}
        {% do spark_create(
            draft,
            'select * from ' ~ relation ~ ' as fresh where log_date in (' ~ days | join(', ') ~ ') and not (' ~ is_stale ~ ')'
        ) %}
        {% do run_query(
            'alter table ' ~ relation ~ ' drop partition (log_date = ' ~ days | join('), partition (log_date = ') ~ ')'
        ) %}
        {% do spark_append(relation, 'select * from ' ~ draft) %}
        {% do run_query('drop table ' ~ draft) %}
    {% endif %}
    {% if rows %}{% do spark_append(relation, rows) %}{% endif %}
{% endmacro %}

{% macro spark_replace_table(relation, rows) %}
    {% set draft = spark_draft(relation) %}
    {% do spark_create(draft, rows) %}
    {% do run_query('drop table ' ~ relation) %}
    {% do run_query('alter table ' ~ draft ~ ' rename to ' ~ relation) %}
{% endmacro %}

{% macro spark_draft(relation) %}
    {{ return(relation.incorporate(path={'identifier': relation.identifier ~ '__draft'})) }}
{% endmacro %}

{% macro spark_create(relation, rows, date_column=none) %}
    {% do run_query(
        'create table ' ~ relation ~ ' using parquet ' ~ ('partitioned by (' ~ date_column ~ ') ' if date_column else '')
        ~ 'as ' ~ spark_in_even_files(rows, date_column)
    ) %}
{% endmacro %}

{% macro spark_append(relation, rows) %}
    {% do run_query('insert into ' ~ relation ~ ' by name ' ~ spark_in_even_files(rows, 'log_date')) %}
{% endmacro %}

{% macro spark_in_even_files(rows, date_column) -%}
    select /*+ rebalance{{ '(' ~ date_column ~ ')' if date_column }} */ * from (
        {{ rows }}
    ) as written
{%- endmacro %}
