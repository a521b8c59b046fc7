select
    cells.intersection_id,
    cells.context,
    cells.phase,
    cells.state,
    cells.cell_key,
    cells.step_ds,
    cells.n,
    cells.weight,
    {% for percent in percents() %}
        cells.p{{ percent }}_ds,
    {% endfor %}
    cast(
        case
            when cells.low_ds is not null
                then greatest(floor(cells.low_ds - tunings.min_caution * cells.low_margin_ds), 0)
        end as integer
    ) as min_ds,
    cast(ceil(cells.high_ds + tunings.max_caution * cells.high_margin_ds) as integer) as max_ds
from {{ pending_intersections(ref('int_cells')) }} as cells
inner join {{ ref('fct_tunings') }} as tunings on cells.intersection_id = tunings.intersection_id
