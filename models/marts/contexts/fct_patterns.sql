select
    intersection_id,
    pattern,
    cycle_length_s,
    anchor_s
from {{ pending_intersections(ref('int_patterns')) }} as learned
where fit = 'final'
