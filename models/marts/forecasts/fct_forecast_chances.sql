with knots as (
    select
        intersections.intersection_id,
        cast(100 * tenths.tenth as integer) as knot_permille
    from {{ pending_intersections(ref('dim_intersections')) }} as intersections
    cross join (select {{ each_integer(0, 10) }} as tenth) as tenths
),

tested as (
    -- A forecast counts for the two tenths beside its raw chance, and more for the nearer one. Neighbouring
    -- seconds hit or miss together, so evidence is counted in seconds, not in samples.
    select
        knots.intersection_id,
        knots.knot_permille,
        1000 * cast(forecasts.was_green as integer) - forecasts.raw_permille as miss_permille,
        least({{ var('forecast_holdout_every') }} * forecasts.stride_s, {{ var('seconds_per_case') }})
        * (100 - abs(forecasts.raw_permille - knots.knot_permille)) as weight
    from knots
    left join {{ pending_intersections(ref('int_holdout_forecasts')) }} as forecasts
        on knots.intersection_id = forecasts.intersection_id and abs(forecasts.raw_permille - knots.knot_permille) < 100
),

corrected as (
    select
        intersection_id,
        knot_permille,
        count(weight) as n,
        knot_permille + floor(
            coalesce(sum(weight * miss_permille), 0) / (coalesce(sum(weight), 0) + 100 * {{ var('chance_prior_s') }})
        ) as permille
    from tested
    group by intersection_id, knot_permille
)

select
    intersection_id,
    knot_permille / 1e3 as raw_chance,
    n,
    -- A higher raw chance never gives a lower one.
    least(greatest(max(permille) over (partition by intersection_id order by knot_permille), 0), 1000) / 1e3 as chance
from corrected
