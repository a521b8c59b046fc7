with tails as (
    select * from {{ pending_intersections(ref('int_tail_sums')) }} as pending
),

predictions as (
    {{ paper_predictions('tails', paper_key()) }}
),

errors as (
    select
        *,
        {{ each_integer('first_s', 'last_s') }} as elapsed_s
    from ({{ tail_errors('tails', paper_key(), 'predictions') }}) as spans
)

select
    {{ paper_key() }},
    cast(elapsed_s as integer) as elapsed_s,
    predictor,
    n,
    mae_s,
    mse_s2
from errors
union all
-- Leave-one-out needs no second pass. Removing a duration moves the mean away from it, which multiplies
-- its error by exactly n / (n - 1).
select
    {{ paper_key() }},
    cast(elapsed_s as integer) as elapsed_s,
    'mean_leave_one_out' as predictor,
    n,
    mae_s * n / (n - 1) as mae_s,
    mse_s2 * n * n / ((n - 1) * (n - 1)) as mse_s2
from errors
where predictor = 'mean' and n > 1
