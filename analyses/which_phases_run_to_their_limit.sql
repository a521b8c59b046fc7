-- Which actuated phases mostly run as long as they can? They may need more time, or have a stuck detector.
-- The limit is taken as the 95% quantile of the split, so that one unusual cycle does not move it.
select
    intersection_id,
    cycle_length_s,
    phase,
    limits.duration_s as limit_s,
    sum(splits.n) as n_served,
    round(sum(case when splits.duration_s >= limits.duration_s - 1 then splits.n else 0 end) / sum(splits.n), 3)
        as at_limit_share
from {{ ref('fct_histograms') }} as splits
inner join {{ ref('fct_quantiles') }} as limits using (intersection_id, cycle_length_s, phase, state)
inner join {{ ref('dim_rings') }} as rings using (intersection_id, phase)
where
    state = 'split' and splits.duration_s > 0
    and limits.elapsed_s = 0 and limits.probability = 0.95
    and not rings.is_coordinated
group by intersection_id, cycle_length_s, phase, limits.duration_s
order by at_limit_share desc, intersection_id asc, cycle_length_s asc, phase asc
