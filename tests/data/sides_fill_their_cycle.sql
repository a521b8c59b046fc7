{{ config(severity='warn') }}

-- The paper's d4 + d1 + d2 = L. A ring may sit out a side of the barrier, so each side counts with
-- its fullest ring. Cycles that fall short hold a phase or a pause that the rings do not know.
with rings as (
    select
        splits.intersection_id,
        splits.cycle_started_ds,
        layout.side,
        max(splits.cycle_started_at) as cycle_started_at,
        max(splits.cycle_length_s) as cycle_length_s,
        sum(round(splits.split_s * 10)) as served_ds
    from {{ written_days(ref('fct_splits')) }} as splits
    inner join {{ ref('dim_rings') }} as layout
        on splits.intersection_id = layout.intersection_id and splits.phase = layout.phase
    group by splits.intersection_id, splits.cycle_started_ds, layout.side, layout.ring
),

sides as (
    select
        intersection_id,
        cycle_started_ds,
        cycle_started_at,
        cycle_length_s,
        max(served_ds) as served_ds
    from rings
    group by intersection_id, cycle_started_ds, cycle_started_at, cycle_length_s, side
)

select
    intersection_id,
    cycle_started_at
from sides
group by intersection_id, cycle_started_ds, cycle_started_at, cycle_length_s
-- The cycle may miss the plan's length by the tolerance, and its splits the cycle's by as much.
having abs(sum(served_ds) - 10 * cycle_length_s) > 2 * {{ var('cycle_tolerance_ds') }}
