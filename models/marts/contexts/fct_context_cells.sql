select
    intersection_id,
    context,
    cells.phase,
    cells.state,
    cell_key,
    cells.step_ds,
    cells.n,
    cells.weight,
    {% for percent in cell_percents() %}
        cells.p{{ percent }}_ds,
    {% endfor %}
    cast(
        case
            when cells.shortest_ds is not null
                then greatest(floor(cells.shortest_ds - tunings.min_caution * cells.min_margin_ds), 0)
        end as integer
    ) as min_ds,
    cast(ceil(cells.longest_ds + tunings.max_caution * cells.max_margin_ds) as integer) as max_ds,
    words.key_in_words
from {{ pending_intersections(ref('int_cells')) }} as cells
inner join {{ ref('fct_tunings') }} as tunings using (intersection_id)
left join {{ pending_intersections(ref('int_key_words')) }} as words using (intersection_id, context, cell_key)
where cells.fit = 'final'
