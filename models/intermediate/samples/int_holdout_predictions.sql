{{ config(meta={'batch_size': 2}) }}

select
    intersection_id,
    sample_keys.instant_id,
    phase,
    context,
    state,
    sample_keys.purpose,
    cast({{ from_ds('sample_keys.local_ds') }} as date) as log_date,
    sample_keys.cycle_length_s,
    cell_key,
    step_ds,
    cells.weight as cell_weight,
    {% for percent in cell_percents() %}
        cells.p{{ percent }}_ds - sample_keys.into_step_ds as p{{ percent }}_ds,
    {% endfor %}
    sample_keys.remaining_ds,
    {{ capped_error_ds(
        'greatest(cells.p50_ds - sample_keys.into_step_ds, ' ~ var('soonest_ds') ~ ')', 'sample_keys.remaining_ds'
    ) }} as error_ds,
    (cells.shortest_ds - sample_keys.into_step_ds - sample_keys.remaining_ds) / cells.min_margin_ds
        as min_margin_needed,
    (sample_keys.remaining_ds + sample_keys.into_step_ds - cells.longest_ds) / cells.max_margin_ds
        as max_margin_needed
from {{ pending_intersections(ref('int_sample_keys')) }} as sample_keys
inner join {{ pending_intersections(ref('int_cells')) }} as cells
    using (intersection_id, fit, context, phase, state, cell_key, step_ds)
where sample_keys.purpose != 'training' and fit = 'holdout'
