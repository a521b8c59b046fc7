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
            sum(case when reader = '{{ reader }}' then least(stride_s, 10) end) as {{ reader }}_tried_s,
            sum(case when reader = '{{ reader }}' and abs(likely_ds - truth_ds) <= 20 then least(stride_s, 10) end)
                as {{ reader }}_hit_s{{ ',' if not loop.last }}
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
    {{ tried_confidence('full') }} as confidence,
    -- A log that has no calls was tried without them all along.
    case
        when count(seen.no_calls_tried_s) over (partition by intersection_id) = 0
            then {{ tried_confidence('full') }}
        else {{ tried_confidence('no_calls') }}
    end as no_calls_confidence,
    {{ tried_confidence('first') }} as first_confidence
from grades
left join seen using (intersection_id, off_plan, strength, agreement)
