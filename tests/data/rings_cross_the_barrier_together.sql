{{ config(severity='warn', meta={'advice': "in some cycles the rings do not cross the barrier together.
    Give each phase's ring and side in settings/rings.csv."
}) }}

-- The rings that serve a side of the barrier leave it together. In the paper this is d4 = d8 and
-- d1 + d2 = d5 + d6, where dn is the split of phase n.
with rings as (
    select
        splits.intersection_id,
        splits.cycle_started_ds,
        layout.side,
        max(splits.cycle_started_at) as cycle_started_at,
        max(splits.start_in_cycle_s + splits.split_s) as left_s
    from {{ written_days(ref('fct_splits')) }} as splits
    inner join {{ ref('dim_rings') }} as layout
        on splits.intersection_id = layout.intersection_id and splits.phase = layout.phase
    where splits.split_s > 0
    group by splits.intersection_id, splits.cycle_started_ds, layout.side, layout.ring
)

select
    intersection_id,
    cycle_started_at,
    side
from rings
group by intersection_id, cycle_started_ds, cycle_started_at, side
-- Allow for last phases with different clearance times: one ring then waits in red for the other.
having max(left_s) - min(left_s) > {{ var('barrier_tolerance_s') }}
