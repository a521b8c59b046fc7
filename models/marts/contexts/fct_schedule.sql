select
    intersection_id,
    day_type,
    quarter_hour,
    cycle_length_s,
    anchor_phase,
    anchor_s,
    silence_s,
    is_seen
from {{ pending_intersections(ref('int_schedules')) }} as schedules
where fit = 'final'
