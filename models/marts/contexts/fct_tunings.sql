with needs as (
    select
        intersection_id,
        -- With no day of trials to go by, the margins stay whole.
        least(1, greatest(0.1e0, 150000 / sum(stride_s))) as least_caution,
        percentile_disc(0.9995) within group (order by low_need) as low_need,
        percentile_disc(0.9995) within group (order by high_need) as high_need
    from {{ pending_intersections(ref('int_outcomes')) }} as outcomes
    group by intersection_id
)

select
    intersections.intersection_id,
    coalesce(percents.bound_percent, 20) as bound_percent,
    {% for bound, side in [('min', 'low'), ('max', 'high')] %}
        ceil(100 * least(1, greatest(needs.least_caution, 3 * coalesce(needs.{{ side }}_need, 1)))) / 1e2
            as {{ bound }}_caution{{ ',' if not loop.last }}
    {% endfor %}
from {{ pending_intersections(ref('dim_intersections')) }} as intersections
left join needs on intersections.intersection_id = needs.intersection_id
left join {{ ref('int_bound_percents') }} as percents
    on intersections.intersection_id = percents.intersection_id and percents.log_date is null
