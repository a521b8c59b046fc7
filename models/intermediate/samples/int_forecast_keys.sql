{{ config(materialized='view') }}

{% set step_length_ds = var('forecast_steps') ~ ' * step_length_ds' %}

select
    intersection_id,
    instant_id,
    phase,
    state,
    context,
    fit,
    purpose,
    stride_s,
    local_ds,
    cycle_length_s,
    elapsed_ds,
    remaining_ds,
    {% for column in later_columns() + key_columns() %}
        {{ column }},
    {% endfor %}
    cell_key,
    {{ step_length_ds }} as step_length_ds,
    coalesce(clock_ds - clock_ds % ({{ step_length_ds }}), 0) as step_ds,
    coalesce(clock_ds % ({{ step_length_ds }}), 0) as into_step_ds
from {{ ref('int_sample_keys') }}
where forecasts and {{ is_forecast_instant() }}
