with seen as (
    select
        intersection_id,
        off_plan,
        strength,
        agreement,
        count(*) as n,
        cast(count_if(abs(likely_ds - truth_ds) <= 20) as bigint) as n_hits,
        -- Neighbouring seconds hit or miss together, so ten seconds make one trial at most.
        sum(least(stride_s, 10)) / 10 as trials,
        sum(case when abs(likely_ds - truth_ds) <= 20 then least(stride_s, 10) end) / 10 as hits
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
    -- Thirty made-up trials stand in for missing ones. They trust the agreement less where the
    -- cells are thin, and half as much off the plan.
    floor(
        1000 * (coalesce(seen.hits, 0) + (agreement + 0.5e0) * (7 + strength) * 0.3e0 / (1 + off_plan))
        / (coalesce(seen.trials, 0) + 30)
    ) / 1e3 as confidence
from grades
left join seen using (intersection_id, off_plan, strength, agreement)
