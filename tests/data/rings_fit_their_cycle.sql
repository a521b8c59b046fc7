{{ config(severity='warn') }}

-- A ring times one phase at a time, so its splits in a regular cycle add up to no more than the
-- plan's length: d4 + d1 + d2 = L in the paper. They fall short where the ring waits at the barrier.
select
    splits.intersection_id,
    splits.cycle_started_at,
    rings.ring
from {{ written_days(ref('fct_splits')) }} as splits
inner join {{ ref('dim_rings') }} as rings
    on splits.intersection_id = rings.intersection_id and splits.phase = rings.phase
group by splits.intersection_id, splits.cycle_started_ds, splits.cycle_started_at, rings.ring
having sum(round(splits.split_s * 10)) > 10 * max(splits.cycle_length_s) + 2 * {{ var('cycle_tolerance_ds') }}
