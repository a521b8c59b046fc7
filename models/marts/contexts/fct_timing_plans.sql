select
    intersection_id,
    cycle_length_s,
    anchor_phase,
    anchor_s,
    silence_s,
    is_scheduled
from {{ pending_intersections(ref('int_timing_plans')) }} as learned
where fit = 'final'
