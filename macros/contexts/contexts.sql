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
        {%- set named = (keys or '').split() + ([clock] if clock else []) -%}
        {%- do found.append({
            'name': name, 'columns': (keys or '').split(), 'clock': clock,
            'is_widening': is_widening, 'gives_bounds': gives_bounds,
            'needs_calls': named | select('in', call_columns()) | list | length > 0,
            'is_first': named | reject('in', first_columns()) | list | length == 0,
            'needs_bits': named | select('in', ['greens', 'waiting']) | list | length > 0,
            'kind': (not not clock, not not gives_bounds)
        }) -%}
    {%- endfor -%}
    {{ return(found) }}
{%- endmacro %}

{# The columns of a situation that the contexts read, and those that all answers do. #}
{% macro context_columns() -%}
    {%- set found = ['cycle_length_s', 'off_plan', 'waiting', 'long_ds'] -%}
    {%- for context in contexts() -%}
        {%- do found.extend(context.columns + [context.clock] | select | list) -%}
    {%- endfor -%}
    {{ return(found | unique | list) }}
{%- endmacro %}

{# The columns that are null where a feed has no calls. #}
{% macro call_columns() -%} {{ return(['waiting', 'is_called', 'is_opposed', 'n_due', 'due', 'is_pressed']) }} {%- endmacro %}

{# The columns that a reader of the first release knows. It skips the contexts that need more. #}
{% macro first_columns() -%}
    {{ return([
        'cycle_length_s', 'anchor_s', 'off_plan', 'drift', 'day_part', 'activity', 'greens', 'greens_before', 'clearing',
        'waiting', 'elapsed_ds', 'stage_ds', 'greens_ds', 'anchor_ds', 'cycle_ds', 'previous_ds'
    ]) }}
{%- endmacro %}

{# The context's clock. It is null past its end, where only the long clock goes on. #}
{% macro reading_ds(context) -%}
    {%- if context.clock == 'long_ds' -%} long_ds
    {%- elif context.clock -%} case when {{ context.clock }} < {{ numbers().clock_end_ds }} then {{ context.clock }} end
    {%- else -%} case when long_ds is null then 0 end
    {%- endif -%}
{%- endmacro %}

{# The length of the step that the clock is in. #}
{% macro step_ds(context) -%}
    {%- if context.clock == 'long_ds' -%} {{ numbers().long_step_ds }}
    {%- elif context.is_widening -%}
        case when {{ context.clock }} < 600 then 50 when {{ context.clock }} < 2400 then 100 else 300 end
    {%- else -%} 50 {%- endif -%}
{%- endmacro %}

{# How far the clock is into its step. #}
{% macro into_step_ds(context) -%}
    {{ '(' ~ context.clock ~ ' % ' ~ step_ds(context) ~ ')' if context.clock else 0 }}
{%- endmacro %}

{# Where that step begins. #}
{% macro step_start_ds(context) -%} ({{ reading_ds(context) }} - {{ into_step_ds(context) }}) {%- endmacro %}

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
