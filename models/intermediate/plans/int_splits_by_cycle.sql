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

crossings as (
    select
        *,
        not is_coordinated
        and {{ last_known('is_coordinated') }} over earlier
        and started_ds - {{ last_known('case when ring is not null then started_ds end') }} over earlier
        <= {{ var('longest_interval_ds') }} as is_first
    from splits
    window earlier as (
        partition by intersection_id order by started_ds asc, is_coordinated desc nulls last, phase asc
        rows between unbounded preceding and 1 preceding
    )
),

members as (
    select
        *,
        max(case when is_first then started_ds end) over in_order as cycle_started_ds,
        max(case when is_first then log_date end) over in_order as cycle_date
    from crossings
    window in_order as (partition by intersection_id order by started_ds)
)

select
    intersection_id,
    cycle_date as log_date,
    cycle_started_ds,
    phase,
    ring,
    is_coordinated,
    coalesce(is_first, false) as is_first,
    started_ds,
    ended_ds,
    offset_ds,
    invalid_reason,
    is_preempted
from members
where started_ds - cycle_started_ds <= {{ var('longest_interval_ds') }}
