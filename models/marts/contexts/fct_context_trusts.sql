select
    intersection_id,
    cycle_length_s,
    phase,
    state,
    context,
    trust
from {{ pending_intersections(ref('int_trusts')) }} as trusts
where log_date is null and trust > 0
