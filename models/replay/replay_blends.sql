{{ config(meta={'batch_size': 1, 'instants_per_batch': 20000}) }}

{% set answer = 'intersection_id, instant_id, phase' %}

-- The linter cannot yet parse the lambdas that the macros write.
-- noqa: disable=PRS
with bound_percents as (
    select
        intersection_id,
        signals.instant_id,
        least(
            case when signals.waiting is null then tunings.no_calls_bound_percent else tunings.bound_percent end,
            case when not signals.is_time_seen then {{ var('plain_bound_percent') }} end,
            case when signals.n_recent_greens > tunings.most_recent_greens then {{ var('cautious_bound_percent') }} end
        ) as bound_percent,
        case
            when signals.cycle_length_s = 0 and signals.n_recent_greens > tunings.most_recent_greens
                then tunings.busy_minimum_percent
            else 100
        end as kept_minimum_percent
    from {{ pending_intersections(ref('int_signal_features')) }} as signals
    inner join {{ ref('fct_tunings') }} as tunings using (intersection_id)
    where {{ instants_marker() }}
),

predictions as (
    select
        {{ answer }},
        context,
        cells.weight as cell_weight,
        coalesce(weights.trust, {{ var('default_context_weight') }}) as context_weight,
        {% for percent in cell_percents() %}
            cells.p{{ percent }}_ds - sample_keys.into_step_ds as p{{ percent }}_ds,
        {% endfor %}
        cells.min_ds - sample_keys.into_step_ds as min_ds,
        cells.max_ds - sample_keys.into_step_ds as max_ds
    from {{ pending_intersections(ref('int_sample_keys')) }} as sample_keys
    inner join {{ pending_intersections(ref('fct_context_cells')) }} as cells
        using (intersection_id, context, phase, state, cell_key, step_ds)
    left join {{ ref('fct_context_trusts') }} as weights using (intersection_id, cycle_length_s, phase, state, context)
    where {{ instants_marker() }}
),

blends as (
    select
        {{ answer }},
        {{ blend() }} as points,
        {{ strength() }} as strength,
        max(context = 'other_length') as is_other_length_learned,
        greatest(max(min_ds), 0) as cells_min_ds,
        min(max_ds) as cells_max_ds
    from predictions
    group by {{ answer }}
),

medians as (
    select
        *,
        {{ blended_quantile_ds(50) }} as likely_ds
    from blends
)

select
    {{ answer }},
    likely_ds,
    {{ blended_quantile_ds('bound_percent') }} as bound_ds,
    {% set low_ds = div(blended_quantile_ds(var('minimum_percent')) ~ ' * ' ~ var('minimum_share_percent'), 100) %}
    {{ div('least(cells_min_ds, ' ~ low_ds ~ ') * kept_minimum_percent', 100) }} as min_ds,
    case when cells_max_ds is not null then greatest(cells_max_ds, likely_ds) end as max_ds,
    is_other_length_learned,
    strength,
    {{ agreement() }} as agreement
from medians
inner join bound_percents using (intersection_id, instant_id)
