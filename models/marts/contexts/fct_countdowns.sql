select
    intersection_id,
    phase,
    {{ from_ds('local_ds') }} as observed_at,
    state,
    {{ to_s('likely_ds') }} as likely_residual_s,
    {{ to_s('remaining_ds') }} as true_residual_s
from {{ pending_intersections(ref('int_holdout_answers')) }} as answers
where purpose = 'countdown'
