{{ config(meta={'batch_size': 2}) }}

{% set prediction = 'intersection_id, instant_id, phase, context, state, log_date, cycle_length_s' %}

with matched as (
    select
        *,
        cast({{ from_ds('local_ds') }} as date) as log_date
    from {{ pending_intersections(ref('int_forecast_keys')) }} as forecast_keys
    inner join {{ pending_intersections(ref('int_forecast_cells')) }} as cells
        using (intersection_id, fit, context, phase, state, cell_key, step_ds)
    where forecast_keys.purpose != 'training' and fit = 'holdout' and {{ is_vehicle() }}
),

predictions as (
    select
        {{ prediction }},
        -- The end of a green or a red is the first change. That of a yellow is none.
        cast(later_change as integer) + cast(state != 'yellow' as integer) as change_number,
        weight as cell_weight,
        {% for percent in cell_percents() %}
            p{{ percent }}_ds - into_step_ds as p{{ percent }}_ds{{ ',' if not loop.last }}
        {% endfor %}
    from {{ by_later_change('matched') }} as later_changes
    union all
    select
        {{ prediction }},
        1 as change_number,
        cell_weight,
        {% for percent in cell_percents() %}
            p{{ percent }}_ds{{ ',' if not loop.last }}
        {% endfor %}
    from {{ pending_intersections(ref('int_holdout_predictions')) }} as first_changes
    where {{ is_forecast_instant() }} and {{ is_vehicle() }}
)

select
    predictions.intersection_id,
    predictions.instant_id,
    predictions.phase,
    predictions.change_number,
    predictions.context,
    predictions.cell_weight,
    coalesce(weights.context_weight, {{ var('default_context_weight') }}) as context_weight,
    {% for percent in cell_percents() %}
        predictions.p{{ percent }}_ds{{ ',' if not loop.last }}
    {% endfor %}
from predictions
left join {{ pending_intersections(ref('int_context_weights')) }} as weights
    on
        -- A yellow has no context weights of its own, and takes those of the red.
        replace(predictions.state, 'yellow', 'red') = weights.state
        {% for column in ('intersection_id', 'log_date', 'cycle_length_s', 'phase', 'context') %}
            and predictions.{{ column }} = weights.{{ column }}
        {% endfor %}
