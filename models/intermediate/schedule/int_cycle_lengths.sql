{% set length = 'intersection_id, fit, cycle_length_s' %}

with lengths as (
    select
        fits.intersection_id,
        fits.fit,
        plans.cycle_length_s,
        sum(greatest(
            least({{ to_ds('plans.ended_at') }}, fits.training_end_local_ds) - {{ to_ds('plans.started_at') }}, 0
        )) as ran_ds
    from {{ in_window(ref('fct_plans')) }} as plans
    inner join {{ ref('int_fits') }} as fits on plans.intersection_id = fits.intersection_id
    group by all
),

anchors as (
    select
        {{ length }},
        phase,
        cast({{ best('second_s', 'n', '-second_s') }} as integer) as anchor_s
    from (
        select
            {{ length }},
            phase,
            second_s,
            sum(n) as n
        from {{ pending_intersections(ref('int_anchor_ends')) }} as pending
        group by all
    ) as seconds
    group by all
),

longest_greens as (
    select
        intersection_id,
        cycle_length_s,
        max(duration_s) as longest_green_s
    from {{ pending_intersections(ref('fct_histograms')) }} as histograms
    where state = 'green' and {{ is_vehicle() }}
    group by all
)

select
    {{ length }},
    coalesce(anchors.phase, 0) as anchor_phase,
    coalesce(anchors.anchor_s, 0) as commonest_anchor_s,
    {{ var('silence_margin_s') }} + cast(ceil(
        {{ var('silence_greens') }} * coalesce(longest_greens.longest_green_s, {{ var('default_longest_green_s') }})
    ) as integer) as silence_s,
    cast({{ div('lengths.ran_ds', 600) }} as integer) as n_minutes
from lengths
left join anchors using ({{ length }})
left join longest_greens using (intersection_id, cycle_length_s)
