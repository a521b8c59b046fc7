select
    {{ paper_key() }},
    {{ to_s('duration_ds') }} as min_s,
    n,
    n - n_bin as n_longer,
    total_ds / (10 * n) as mean_s,
    {{ to_s('max_ds') }} as max_s
from {{ pending_intersections(ref('int_tail_sums')) }} as tails
