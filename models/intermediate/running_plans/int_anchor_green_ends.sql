with anchors as (
    select
        intersection_id,
        anchor_phase as phase
    from {{ pending_intersections(ref('int_running_plans')) }} as plans
    union distinct
    -- An earlier release's tables have only the schedule.
    select
        intersection_id,
        anchor_phase as phase
    from {{ learned('int_schedules', 'fct_schedule') }} as slots
)

select
    intersection_id,
    phase,
    colours.at_ds,
    lead(colours.at_ds) over (partition by intersection_id, phase order by colours.at_ds) as until_ds
from {{ pending_intersections(ref('int_colours')) }} as colours
inner join anchors using (intersection_id, phase)
where colours.state_before = 'green' and colours.state != 'green'
