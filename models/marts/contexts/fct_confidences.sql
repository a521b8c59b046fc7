with seen as (
    select
        intersection_id,
        off_plan,
        strength,
        agreement,
        cast(count_if(reader = 'full') as bigint) as n,
        cast(count_if(reader = 'full' and abs(likely_ds - truth_ds) <= 20) as bigint) as n_hits,
        -- Neighbouring seconds hit or miss together, so ten seconds make one trial at most.
        {% for reader in ('full', 'no_calls', 'first') %}
            sum(case when reader = '{{ reader }}' then least(stride_s, 10) end) / 10 as {{ reader }}_trials,
            sum(case when reader = '{{ reader }}' and abs(likely_ds - truth_ds) <= 20 then least(stride_s, 10) end) / 10
                as {{ reader }}_hits{{ ',' if not loop.last }}
        {% endfor %}
    from {{ pending_intersections(ref('int_outcomes')) }} as outcomes
    group by all
),

grades as (
    select
        intersections.intersection_id,
        cast(plans.off_plan as integer) as off_plan,
        cast(strengths.strength as integer) as strength,
        cast(agreements.agreement as integer) as agreement
    from {{ pending_intersections(ref('dim_intersections')) }} as intersections
    cross join (select {{ each_integer(0, 1) }} as off_plan) as plans
    cross join (select {{ each_integer(0, 2) }} as strength) as strengths
    cross join (select {{ each_integer(0, 9) }} as agreement) as agreements
)

select
    intersection_id,
    off_plan,
    strength,
    agreement,
    coalesce(seen.n, 0) as n,
    coalesce(seen.n_hits, 0) as n_hits,
    -- A hundred made-up trials stand in for missing ones. They take the agreement nearly at its word.
    {% for reader, name in [('full', ''), ('no_calls', 'no_calls_'), ('first', 'first_')] %}
        floor(
            1000 * (coalesce(seen.{{ reader }}_hits, 0) + (agreement + 0.5e0) * (10 - off_plan))
            / (coalesce(seen.{{ reader }}_trials, 0) + 100)
        ) / 1e3 as {{ name }}confidence{{ ',' if not loop.last }}
    {% endfor %}
from grades
left join seen using (intersection_id, off_plan, strength, agreement)
