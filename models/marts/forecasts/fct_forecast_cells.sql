with served as (
    select * from {{ pending_intersections(ref('int_forecast_cells')) }} as pending
    where fit = 'final'
)

select
    intersection_id,
    context,
    phase,
    state,
    cell_key,
    step_ds,
    cast(later_change as integer) as later_change,
    n,
    weight,
    {% for percent in cell_percents() %}
        p{{ percent }}_ds{{ ',' if not loop.last }}
    {% endfor %}
from {{ by_later_change('served') }} as cells
