{% set plain = numbers().plain_percent %}

with needs as (
    select
        intersection_id,
        -- With no day of trials to go by, the margins stay whole.
        least(1, greatest(0.1e0, 150000 / sum(stride_s))) as least_caution,
        percentile_disc(0.9995) within group (order by low_need) as low_need,
        percentile_disc(0.9995) within group (order by high_need) as high_need,
        sum(stride_s) < 150000 or count(distinct log_date) < 2 as is_short
    from {{ pending_intersections(ref('int_outcomes')) }} as outcomes
    where reader = 'full'
    group by intersection_id
),

percents as (
    select
        intersection_id,
        {% for reader in ('full', 'no_calls', 'first') %}
            max(case when reader = '{{ reader }}' then bound_percent end)
                as {{ reader }}_percent{{ ',' if not loop.last }}
        {% endfor %}
    from {{ pending_intersections(ref('int_bound_percents')) }} as pending
    where log_date is null
    group by intersection_id
),

tempos as (
    select
        intersection_id,
        percentile_disc(0.98) within group (order by n_recent_greens) as most_recent_greens
    from {{ pending_intersections(ref('int_stages')) }} as stages
    group by intersection_id
),

{# Trials of under two days cannot show that a bolder bound holds on other days. #}
{% set most = 'case when not needs.is_short then 100 else ' ~ plain ~ ' end' %}

tuned as (
    select
        intersection_id,
        least(coalesce(percents.full_percent, {{ plain }}), {{ most }}) as bound_percent,
        {% for bound, side in [('min', 'low'), ('max', 'high')] %}
            ceil(100 * least(1, greatest(needs.least_caution, 3 * coalesce(needs.{{ side }}_need, 1)))) / 1e2
                as {{ bound }}_caution,
        {% endfor %}
        percents.no_calls_percent,
        -- A first reader cannot tell an unseen hour or a shift, so its margin is wider all the time.
        least(percents.first_percent, case when not needs.is_short then 100 else {{ numbers().shifted_percent }} end)
            as first_percent,
        cast(tempos.most_recent_greens as integer) as most_recent_greens
    from {{ pending_intersections(ref('dim_intersections')) }} as intersections
    left join needs using (intersection_id)
    left join percents using (intersection_id)
    left join tempos using (intersection_id)
)

select
    intersection_id,
    bound_percent,
    min_caution,
    max_caution,
    least(no_calls_percent, bound_percent) as no_calls_bound_percent,
    least(first_percent, bound_percent) as first_bound_percent,
    most_recent_greens
from tuned
