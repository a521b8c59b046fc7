{{ config(severity='warn', meta={'advice': 'in some cycles the splits do not add up to the cycle length.
    List every phase of the signal in settings/rings.csv.'
}) }}

-- The splits of a regular cycle add up to its length. In the paper this is d4 + d1 + d2 = L. A ring may
-- serve no phase on one side of the barrier, so each side counts with its longest ring. A cycle that
-- falls short contains a pause, or a phase that is missing from dim_rings.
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
-- The tolerance applies twice: from the plan's length to the cycle's, and from the cycle's to its splits.
having abs(sum(served_ds) - 10 * cycle_length_s) > 2 * {{ var('cycle_tolerance_ds') }}
