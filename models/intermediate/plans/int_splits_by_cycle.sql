with splits as (
    select
        splits.*,
        rings.ring,
        rings.is_coordinated
    from {{ nearby_days(ref('fct_intervals')) }} as splits
    left join {{ ref('dim_rings') }} as rings
        on splits.intersection_id = rings.intersection_id and splits.phase = rings.phase
    where splits.state = 'split'
),

flagged_splits as (
    -- A cycle begins when the controller leaves the coordinated side of the barrier: at a split on another
    -- side that follows a coordinated one. Phases that are in no ring are passed over.
    select
        *,
        not is_coordinated
        and {{ last_known('is_coordinated') }} over earlier
        and started_ds - {{ last_known('case when ring is not null then started_ds end') }} over earlier
        <= {{ var('longest_interval_ds') }} as is_first_in_cycle
    from splits
    window earlier as (
        partition by intersection_id order by started_ds asc, is_coordinated desc nulls last, phase asc
        rows between unbounded preceding and 1 preceding
    )
),

splits_with_cycle as (
    -- Every split belongs to the latest cycle to have begun, and takes that cycle's date.
    select
        *,
        max(case when is_first_in_cycle then started_ds end) over in_order as cycle_started_ds,
        max(case when is_first_in_cycle then log_date end) over in_order as cycle_date
    from flagged_splits
    window in_order as (partition by intersection_id order by started_ds)
)

select
    intersection_id,
    cycle_date as log_date,
    cycle_started_ds,
    phase,
    ring,
    is_coordinated,
    coalesce(is_first_in_cycle, false) as is_first_in_cycle,
    started_ds,
    ended_ds,
    offset_ds,
    invalid_reason,
    is_preempted
from splits_with_cycle
where started_ds - cycle_started_ds <= {{ var('longest_interval_ds') }}
