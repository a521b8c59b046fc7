{# The rows of the contexts seed. Before it is loaded, a stand-in lets the project compile. #}
{% macro contexts() -%}
    {%- if model.resource_type != 'unit_test' %}{% do ref('contexts') %}{% endif -%}
    {%- set seed = api.Relation.create(this.database, target.schema, 'contexts') -%}
    {%- set rows = [('paper', 'cycle_length_s', 'elapsed_ds', true, true)] -%}
    {%- if execute and load_cached_relation(seed) -%}
        {%- set rows = run_query(
            'select context, key_columns, clock, is_widening, gives_bounds from '
            ~ seed ~ ' order by context'
        ).rows -%}
    {%- endif -%}
    {%- set found = [] -%}
    {%- for name, keys, clock, is_widening, gives_bounds in rows -%}
        {%- do found.append({
            'name': name, 'columns': (keys or '').split(), 'clock': clock,
            'is_widening': is_widening, 'gives_bounds': gives_bounds,
            'kind': (not not clock, not not gives_bounds)
        }) -%}
    {%- endfor -%}
    {{ return(found) }}
{%- endmacro %}

{# The length of the step that holds a reading of the context's clock. #}
{% macro step_ds(context, reading) -%}
    {%- if context.is_widening -%}
        case when {{ reading }} < 600 then 50 when {{ reading }} < 2400 then 100 else 300 end
    {%- else -%} 50 {%- endif -%}
{%- endmacro %}

{# Where that step begins. All readings past ten minutes share one step. #}
{% macro step_start_ds(context) -%}
    {%- if context.clock -%}
        case when {{ context.clock }} >= {{ numbers().clock_end_ds }} then {{ numbers().clock_end_ds }}
        else {{ context.clock }} - {{ into_step_ds(context) }} end
    {%- else -%} 0 {%- endif -%}
{%- endmacro %}

{# How far the clock is into its step. Past ten minutes, waiting longer tells nothing more. #}
{% macro into_step_ds(context) -%}
    {%- if context.clock -%}
        case when {{ context.clock }} >= {{ numbers().clock_end_ds }} then 0
        else {{ context.clock }} % ({{ step_ds(context, context.clock) }}) end
    {%- else -%} 0 {%- endif -%}
{%- endmacro %}

{# 0 to 6 for Monday to Sunday, and 7 for a holiday. 1970 began on a Thursday. #}
{% macro day_type(day_number, is_holiday) -%}
    cast(case when {{ is_holiday }} then 7 else ({{ day_number }} + 3) % 7 end as integer)
{%- endmacro %}

{% macro percents() -%} {{ return([10, 30, 50, 70, 90]) }} {%- endmacro %}

{# The error that matters to a driver, in seconds: nobody plans beyond a minute. #}
{% macro capped_error_s(guess_ds, truth_ds) -%}
    abs(least({{ guess_ds }}, 600) - least({{ truth_ds }}, 600)) / 10
{%- endmacro %}

{# What is learned from trials is learned once for each held-out day, and once (null) for service. #}
{% macro uses_of_trials(dated) -%}
    select distinct intersection_id, log_date from {{ dated }} as each_day
    union all
    select distinct intersection_id, cast(null as date) as log_date from {{ dated }} as all_days
{%- endmacro %}
