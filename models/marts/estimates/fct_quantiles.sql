with tails as (
    select * from {{ pending_intersections(ref('int_tail_sums')) }} as pending
),

seconds as (
    select
        *,
        {{ each_integer('first_s', 'last_s') }} as elapsed_s
    from ({{ tail_quantiles('tails', paper_key(), ref('probabilities')) }}) as quantiles
)

select
    {{ paper_key() }},
    cast(elapsed_s as integer) as elapsed_s,
    percent / 100 as probability,
    {{ to_s('quantile_ds') }} as duration_s
from seconds
