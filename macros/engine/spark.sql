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

{% macro spark__create_empty(relation, rows, date_column) %}
    {% do run_query('drop table if exists ' ~ relation) %}
    {% call statement('create') %}
        create table {{ relation }} using parquet
        {{ 'partitioned by (' ~ date_column ~ ')' if date_column }}
        as {{ rows }} limit 0
    {% endcall %}
{% endmacro %}

{# Descriptions reach the database that `spat build` publishes. #}
{% macro spark__describe_table(relation) %}{% endmacro %}

{# Spark spreads the whole fleet over its executors, so it needs no batches. #}
{% macro spark__replace_rows(relation, rows, stale, condition, date_column) %}
    {% set draft = relation.incorporate(path={'identifier': relation.identifier ~ '__draft'}) %}
    {% set source = draft if stale else '(' ~ rows ~ ')' %}
    {% if stale %}
        {% set touched = date_ranges('stale.' ~ date_column, condition) if date_column else 'true' %}
        {% do spark_write(draft, rows) %}
        {% do run_query(
            'insert into ' ~ draft ~ ' by name select * from ' ~ relation ~ ' as stale where ('
            ~ touched ~ ') and not (' ~ stale ~ ')'
        ) %}
    {% endif %}
    {% if stale and date_column %}
        {% set days = run_query('select distinct log_date from ' ~ ref('int_work') ~ ' where ' ~ condition) %}
        {% call statement('drop') %}
            alter table {{ relation }} drop if exists
            {% for day in days.columns[0].values() %}
                partition ({{ date_column }} = '{{ day }}'){{ ',' if not loop.last }}
            {% endfor %}
        {% endcall %}
    {% endif %}
    {% call statement('replace') %}
        insert {{ 'into' if date_column else 'overwrite' }} {{ relation }} by name
        select /*+ rebalance{{ '(' ~ date_column ~ ')' if date_column }} */ * from {{ source }} as written
    {% endcall %}
    {% if stale %}{% do run_query('drop table ' ~ draft) %}{% endif %}
{% endmacro %}

{# dbt-spark's own drops the old table first, but int_work reads its own last state. #}
{% materialization table, adapter='spark' %}
    {% set relation = this.incorporate(type='table') %}
    {% set draft = relation.incorporate(path={'identifier': relation.identifier ~ '__draft'}) %}
    {% if config.get('contract').enforced %}
        {% do get_assert_columns_equivalent(model.compiled_code) %}
    {% endif %}
    {% do spark_write(draft, model.compiled_code) %}
    {% do run_query('drop table if exists ' ~ relation) %}
    {% call statement('main') %}alter table {{ draft }} rename to {{ relation }}{% endcall %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

{% macro spark_write(relation, rows) %}
    {% do run_query('drop table if exists ' ~ relation) %}
    {% do run_query('create table ' ~ relation ~ ' using parquet as ' ~ rows) %}
{% endmacro %}
