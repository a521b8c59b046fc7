with events as (
    select
        intersection_id,
        at_ds,
        meaning
    from {{ events_about('alarm', followed_days(ref('int_events'))) }} as logged
    union all
    select
        intersection_id,
        at_ds,
        mode as meaning
    from {{ followed_days(ref('int_modes')) }} as modes
    where mode = 'flash'
),

instants as (
    select
        intersection_id,
        at_ds,
        max(meaning = 'preemption') as is_preemption,
        max(meaning in ('flash', 'power_loss')) as is_reset
    from events
    group by intersection_id, at_ds
)

select
    intersection_id,
    at_ds,
    lead(at_ds) over in_order as until_ds,
    max(case when is_preemption then at_ds end) over in_order as preempted_at_ds,
    max(case when is_reset then at_ds end) over in_order as reset_at_ds
from instants
window in_order as (partition by intersection_id order by at_ds)
