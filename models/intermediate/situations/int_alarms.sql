with instants as (
    select
        intersection_id,
        at_ds,
        max(disruption = 'preemption') as is_preemption,
        max(is_reset) as is_reset,
        max(case meaning when 'flash_begins' then true when 'flash_ends' then false end) as is_flashing
    from {{ events_about('alarm', followed_days(ref('int_events'))) }} as alarms
    group by intersection_id, at_ds
)

select
    intersection_id,
    at_ds,
    lead(at_ds) over in_order as until_ds,
    max(case when is_preemption then at_ds end) over in_order as preempted_ds,
    max(case when is_reset then at_ds end) over in_order as reset_ds,
    {{ last_known('is_flashing') }} over in_order as is_flashing
from instants
window in_order as (partition by intersection_id order by at_ds)
