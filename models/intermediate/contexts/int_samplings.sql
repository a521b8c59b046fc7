with thinness as (
    select
        intersection_id,
        sum(case when n < 10 then n else 0 end) / sum(n) as share
    from {{ pending_intersections(ref('int_trial_cells')) }} as cells
    where {{ is_vehicle() }}
    group by intersection_id
),

periods as (
    -- More instants help where the trial's cases fell in thin cells. Up to 2% of those, its sample will do.
    select
        fits.intersection_id,
        fits.fit,
        false as is_held_out,
        fits.first_local_ds - fits.offset_ds as first_ds,
        fits.last_local_ds - fits.offset_ds as last_ds,
        least(
            {{ var('most_instants') }}, {{ var('fewest_instants') }} * greatest(1, coalesce(thinness.share, 1) / 0.02e0)
        ) as n_instants
    from {{ pending_intersections(ref('int_fits')) }} as fits
    left join thinness on fits.intersection_id = thinness.intersection_id
    where fits.fit = 'final'
)

{{ samplings('periods') }}
