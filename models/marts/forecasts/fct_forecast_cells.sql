select
    intersection_id,
    context,
    phase,
    state,
    cell_key,
    step_ds,
    later_change,
    n,
    weight,
    {% for percent in cell_percents() %}
        p{{ percent }}_ds{{ ',' if not loop.last }}
    {% endfor %}
from {{ pending_intersections(ref('int_forecast_cells')) }} as cells
where fit = 'final'
