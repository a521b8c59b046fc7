{% set n = numbers() %}

with shown as (
    -- At one instant a phase ends its service before it begins the next.
    select
        intersection_id,
        phase,
        at_ds,
        min(offset_ds) as offset_ds,
        min(is_seen) as is_seen,
        case when max(step = {{ n.green }}) then {{ n.green }} else least(max(step), {{ n.red }}) end as colour
    from {{ followed_days(ref('int_changes')) }} as changes
    group by intersection_id, phase, at_ds
),

compared as (
    select
        *,
        lag(colour, 1, -1) over (partition by intersection_id, phase order by at_ds) as colour_before
    from shown
),

spans as (
    select
        *,
        lead(at_ds) over (partition by intersection_id, phase order by at_ds) as until_ds
    from compared
    where colour != colour_before or colour = {{ n.green }} or not is_seen
)

select
    *,
    lag(until_ds - at_ds) over (partition by intersection_id, phase, colour order by at_ds) as last_time_ds
from {{ with_masks('spans') }} as masked
