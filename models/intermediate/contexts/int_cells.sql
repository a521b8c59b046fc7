{{ config(meta={'batch_size': 1}) }}

with counts as (
    select
        intersection_id,
        fit,
        context,
        phase,
        state,
        concat_ws(' ', {{ key_columns() | join(', ') }}) as cell_key,
        step_ds,
        count(*) as n_samples,
        {{ n_cases() }} as n,
        -- Times count from the start of the step, so that all of its samples can be compared.
        {{ quantiles('remaining_ds + into_step_ds', cell_percents()) }} as quantiles_ds,
        {{ sorted('array_agg(remaining_ds + into_step_ds) filter (where gives_bounds)') }} as times_ds
    from {{ pending_intersections(ref('int_sample_keys')) }} as sample_keys
    where purpose = 'training' and state != 'yellow'
    group by intersection_id, fit, context, phase, state, {{ key_columns() | join(', ') }}, step_ds
),

quantiles as (
    select
        intersection_id,
        fit,
        context,
        phase,
        state,
        cell_key,
        cast(step_ds as integer) as step_ds,
        contexts.clock is not null as has_clock,
        n_samples,
        n,
        {% for percent in cell_percents() %}
            {{ item('quantiles_ds', loop.index) }} as p{{ percent }}_ds,
        {% endfor %}
        -- The extremes leave out one case's samples, so that a stray interval does not set them.
        {% set one_case = div('n_samples + n - 1', 'n') %}
        {% for name, place in [('shortest_ds', '1 + ' ~ one_case), ('longest_ds', 'n_samples - ' ~ one_case)] %}
            case when n >= {{ var('fewest_cases_for_bounds') }} then {{ item('times_ds', place) }} end
                as {{ name }}{{ ',' if not loop.last }}
        {% endfor %}
    from counts
    inner join {{ ref('contexts') }} as contexts using (context)
    where n >= {{ var('fewest_cases') }} or contexts.clock is null
),

ranked as (
    select
        *,
        {{ cell_place() }} as place
    from quantiles
)

select
    intersection_id,
    fit,
    context,
    phase,
    state,
    cell_key,
    step_ds,
    n,
    {{ cell_weight(var('spread_cap_ds')) }} as weight,
    {% for percent in cell_percents() %}
        p{{ percent }}_ds,
    {% endfor %}
    shortest_ds,
    longest_ds,
    -- How far outside the extremes a new case may lie: further where cases are few or spread out.
    shortest_ds * ({{ var('min_margin_share') }}e0 + {{ var('min_margin_cases') }} / n) + {{ var('min_margin_ds') }}
    + {{ var('min_margin_spreads') }} * least(p50_ds - shortest_ds, {{ var('horizon_ds') }}) / sqrt(n)
        as min_margin_ds,
    longest_ds * ({{ var('max_margin_share') }}e0 + {{ var('max_margin_cases') }} / n)
    + {{ var('max_margin_spreads') }} * (longest_ds - p50_ds)
    + {{ var('max_margin_ds') }} * least(1, sqrt({{ var('max_margin_shrinks_from_cases') }}) / sqrt(n))
        as max_margin_ds
from ranked
where place <= case when {{ is_vehicle() }} then {{ var('most_cells') }} else {{ var('most_other_cells') }} end
