{{ config(meta={'batch_size': 2}) }}

{% set cell = 'intersection_id, fit, context, phase, state' %}

with counts as (
    select
        {{ cell }},
        concat_ws(' ', {{ key_columns() | join(', ') }}) as cell_key,
        cast(step_ds as integer) as step_ds,
        max(step_length_ds) is not null as has_clock,
        count(*) as n_samples,
        count({{ later_columns() | last }}) as n_with_all_changes,
        {{ n_cases(var('forecast_training_every') ~ ' * stride_s') }} as n,
        {% for column in later_columns() %}
            {{ quantiles(column ~ ' + into_step_ds', cell_percents()) }} as {{ column }}{{ ',' if not loop.last }}
        {% endfor %}
    from {{ pending_intersections(ref('int_forecast_keys')) }} as forecast_keys
    where purpose = 'training' and {{ later_columns() | first }} is not null
    group by {{ cell }}, {{ key_columns() | join(', ') }}, step_ds
),

ranked as (
    select
        *,
        -- The spread of the first later change sets the weight of them all.
        {% for percent in cell_percents() %}
            {{ item(later_columns() | first, loop.index) }} as p{{ percent }}_ds,
        {% endfor %}
        {{ cell_place() }} as place
    from counts
    where n_with_all_changes > 0 and (n >= {{ var('fewest_cases') }} or not has_clock)
)

select
    {{ cell }},
    cell_key,
    step_ds,
    n,
    {{ cell_weight(var('forecast_spread_cap_ds')) }} as weight,
    {{ array_of(later_columns()) }} as quantiles_ds
from ranked
where place <= case
    when {{ is_vehicle() }} then {{ var('most_forecast_cells') }} else {{ var('most_other_forecast_cells') }}
end
