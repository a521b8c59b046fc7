with seconds as (
    select
        *,
        total_ds / (10 * n) as mean_s,
        {{ each_integer('first_s', 'last_s') }} as elapsed_s
    from {{ pending_intersections(ref('int_tail_sums')) }} as tails
    -- Skip a bin if no whole second lies between it and the next shorter bin.
    where first_s <= last_s
)

select
    {{ paper_key() }},
    cast(elapsed_s as integer) as elapsed_s,
    n,
    mean_s,
    mean_s - elapsed_s as residual_s,
    {{ to_s('duration_ds') }} as min_s,
    {{ to_s('max_ds') }} as max_s
from seconds
