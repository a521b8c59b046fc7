{# The rows of the contexts seed. Before it is loaded, one stand-in row lets the project compile. #}
{% macro contexts() -%}
    {%- if model.resource_type != 'unit_test' %}{% do ref('contexts') %}{% endif -%}
    {%- set seed = api.Relation.create(target.get('database'), target.schema, 'contexts') -%}
    {%- set rows = [{
        'context': 'paper', 'key_columns': 'cycle_length_s', 'clock': 'elapsed_ds', 'is_widening': true,
        'gives_bounds': true, 'forecasts': true
    }] -%}
    {%- if execute and load_cached_relation(seed) -%}
        {%- set rows = run_query('select * from ' ~ seed ~ ' order by context').rows -%}
    {%- endif -%}
    {%- set found = [] -%}
    {%- for row in rows -%}
        {%- set name, columns = row['context'], (row['key_columns'] or '').split() -%}
        {%- if columns | length > key_columns() | length -%}
            {%- do exceptions.raise_compiler_error(
                'seeds/contexts.csv: ' ~ name ~ ' has too many key columns. Use ' ~ key_columns() | length ~ ' at most.'
            ) -%}
        {%- endif -%}
        {%- do found.append({
            'name': name, 'key_columns': columns, 'clock': row['clock'], 'is_widening': row['is_widening'],
            'gives_bounds': row['gives_bounds'], 'forecasts': row.get('forecasts') or false
        }) -%}
    {%- endfor -%}
    {{ return(found) }}
{%- endmacro %}

{# The columns of int_sample_keys that hold a key's values. A context has at most this many key columns. #}
{% macro key_columns() -%} {{ return(['key_1', 'key_2', 'key_3', 'key_4', 'key_5', 'key_6']) }} {%- endmacro %}

{# The quantiles that a cell keeps, in percent. #}
{% macro cell_percents() -%} {{ return([10, 30, 50, 70, 90]) }} {%- endmacro %}

{# The columns of int_samples with the times of a light's later changes. #}
{% macro later_columns() -%}
    {%- set columns = [] -%}
    {%- for n in range(1, var('n_later_changes') + 1) %}{% do columns.append('later_' ~ n ~ '_ds') %}{% endfor -%}
    {{ return(columns) }}
{%- endmacro %}

{#
    A cell's weight, which falls with its spread: the mean distance of its five quantiles from its median, each
    capped at `cap_ds`. Those distances add up to p90 + p70 - p30 - p10. The context with no clock is the last
    resort, and gets the least weight there is.
#}
{% macro cell_weight(cap_ds) -%}
    cast(case when has_clock then ceil({{ var('most_cell_weight') }} / power(1 + (
        n * (
            least(p90_ds, {{ cap_ds }}) + least(p70_ds, {{ cap_ds }})
            - least(p30_ds, {{ cap_ds }}) - least(p10_ds, {{ cap_ds }})
        ) / 5 / 10 + {{ var('spread_prior_cases') * var('spread_prior_s') }}
    ) / (n + {{ var('spread_prior_cases') }}), 2)) else 1 end as integer)
{%- endmacro %}

{#
    Aggregates a cell's samples into its cases. Where the stride is shorter than the step, one interval gives the
    cell several samples, and each is a part of a case. With no clock, the step is the whole interval. Millionths
    add up exactly.
#}
{% macro n_cases(stride_s='stride_s') -%}
    cast(ceil(sum(least(
        {{ div('cast(' ~ stride_s ~ ' as bigint) * 10 * 1000000', 'coalesce(step_length_ds, elapsed_ds + remaining_ds)') }},
        1000000
    )) / 1000000) as bigint)
{%- endmacro %}

{#
    Repeats each of `cells`, which are rows of int_forecast_cells, for each later change, with its quantiles. They are
    rounded to seconds, which is close enough so far ahead, and keeps the export small.
#}
{% macro by_later_change(cells) -%}
    (
        select
            *,
            {%- for percent in cell_percents() %}
                cast(10 * {{ div(item(item('quantiles_ds', 'later_change'), loop.index) ~ ' + 5', 10) }} as integer)
                    as p{{ percent }}_ds{{ ',' if not loop.last }}
            {%- endfor %}
        from (select *, {{ each_integer(1, var('n_later_changes')) }} as later_change from {{ cells }}) as repeated
    )
{%- endmacro %}

{# Forecasts are learned and tested at only some of the sampled instants, to keep the build quick. #}
{% macro is_forecast_instant() -%}
    instant_id % case purpose
        when 'training' then {{ var('forecast_training_every') }}
        when 'holdout' then {{ var('forecast_holdout_every') }}
        else 1
    end = 0
{%- endmacro %}

{# The order in which cells are kept: the last resort, then those with most samples. #}
{% macro cell_place() -%}
    row_number() over (
        partition by intersection_id, fit, {{ is_vehicle() }}
        order by has_clock asc, n_samples desc, context asc, phase asc, state asc, cell_key asc, step_ds asc
    )
{%- endmacro %}

{# The error that matters to a driver, who does not plan beyond the horizon. #}
{% macro capped_error_ds(answer_ds, truth_ds) -%}
    abs(least({{ answer_ds }}, {{ var('horizon_ds') }}) - least({{ truth_ds }}, {{ var('horizon_ds') }}))
{%- endmacro %}

{#
    What is learned from the holdout is learned once for each held-out day, from the days before it, so
    that no day is scored with what it tuned. It is learned once more from all those days, to be served.
    This lists the days to be scored, and a null day for what is served.
#}
{% macro days_to_score(dated) -%}
    select distinct intersection_id, log_date from {{ dated }} as each_day
    union all
    select distinct intersection_id, cast(null as date) as log_date from {{ dated }} as all_days
{%- endmacro %}

{# Whether a sample has a reading on a context's clock. Past the clocks' end only long_ds has one. #}
{% macro is_clock_running(context) -%}
    {%- if context.clock == 'long_ds' -%} long_ds is not null
    {%- elif context.clock -%} {{ context.clock }} < {{ var('clock_end_ds') }}
    {%- else -%} long_ds is null
    {%- endif -%}
{%- endmacro %}

{# The length of the step that a context's clock is in. #}
{% macro step_length_ds(context) -%}
    {%- if not context.clock -%} null
    {%- elif context.clock == 'long_ds' -%} {{ var('long_step_ds') }}
    {%- elif not context.is_widening -%} {{ var('step_ds') }}
    {%- else -%}
        case
                when {{ context.clock }} < {{ var('medium_steps_from_ds') }} then {{ var('step_ds') }}
                when {{ context.clock }} < {{ var('wide_steps_from_ds') }} then {{ var('medium_step_ds') }}
                else {{ var('wide_step_ds') }}
            end
    {%- endif -%}
{%- endmacro %}

{# What the step with this number covers, as text such as "20 to 30". #}
{% macro range_text(number, step, suffix='') -%}
    concat({{ number }} * {{ step }}, '{{ suffix }} to ', ({{ number }} + 1) * {{ step }}, '{{ suffix }}')
{%- endmacro %}
