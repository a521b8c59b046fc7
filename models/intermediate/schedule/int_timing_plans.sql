{% set length = 'intersection_id, fit, cycle_length_s' %}

with scheduled as (
    select distinct
        {{ length }},
        anchor_s
    from {{ pending_intersections(ref('int_schedules')) }} as slots
)

-- An offset that the schedule lacks needs no plan of its own: it is a shift of one with the same length.
select
    {{ length }},
    lengths.anchor_phase,
    coalesce(scheduled.anchor_s, lengths.commonest_anchor_s) as anchor_s,
    lengths.silence_s,
    scheduled.anchor_s is not null as is_scheduled
from {{ pending_intersections(ref('int_cycle_lengths')) }} as lengths
left join scheduled using ({{ length }})
where scheduled.anchor_s is not null or lengths.n_minutes >= {{ var('fewest_plan_minutes') }}
