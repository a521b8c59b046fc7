{{ config(meta={'batch_size': 1}) }}

{% set cap = var('spread_cap_ds') %}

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
        -- Where the stride is shorter than the step, one interval gives the cell several samples, and each
        -- is a part of a case. With no clock, the step is the whole interval. Millionths add up exactly.
        cast(ceil(sum(least(
            {{ div('cast(stride_s as bigint) * 10 * 1000000', 'coalesce(step_length_ds, elapsed_ds + remaining_ds)') }},
            1000000
        )) / 1000000) as bigint) as n,
        -- Times count from the start of the step, so that all of its samples can be compared.
        {{ quantiles('remaining_ds + into_step_ds', cell_percents()) }} as quantiles_ds,
        {{ sorted('array_agg(remaining_ds + into_step_ds) filter (where gives_bounds)') }} as times_ds
    from {{ pending_intersections(ref('int_sample_keys')) }} as sample_keys
    where purpose = 'training'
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

spreads as (
    select
        *,
        -- The five quantiles' distances from the median add up to p90 + p70 - p30 - p10.
        (
            n * (
                least(p90_ds, {{ cap }}) + least(p70_ds, {{ cap }})
                - least(p30_ds, {{ cap }}) - least(p10_ds, {{ cap }})
            ) / 5 / 10 + {{ var('spread_prior_cases') * var('spread_prior_s') }}
        ) / (n + {{ var('spread_prior_cases') }}) as spread_s,
        row_number() over (
            partition by intersection_id, fit, {{ is_vehicle() }}
            order by has_clock asc, n_samples desc, context asc, phase asc, state asc, cell_key asc, step_ds asc
        ) as place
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
    -- The context with no clock is the last resort, and gets the least weight there is.
    cast(
        case when has_clock then ceil({{ var('most_cell_weight') }} / ((spread_s + 1) * (spread_s + 1))) else 1 end
        as integer
    ) as weight,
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
from spreads
where place <= case when {{ is_vehicle() }} then {{ var('most_cells') }} else {{ var('most_other_cells') }} end
