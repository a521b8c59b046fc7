select
    intersection_id,
    cycle_length_s,
    phase,
    state,
    context,
    context_weight as trust
from {{ pending_intersections(ref('int_context_weights')) }} as weights
where log_date is null
