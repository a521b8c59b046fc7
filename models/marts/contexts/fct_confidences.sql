{% set grade = 'intersection_id, off_plan, strength, agreement' %}
{% set prior_s = var('confidence_prior_cases') * var('seconds_per_case') %}

with tested as (
    select
        {{ grade }},
        is_without_calls,
        count(*) as n,
        count_if(is_hit) as n_hits,
        -- Neighbouring seconds hit or miss together, so evidence is counted in seconds, not in samples.
        sum(least(stride_s, {{ var('seconds_per_case') }})) as tested_s,
        sum(case when is_hit then least(stride_s, {{ var('seconds_per_case') }}) else 0 end) as hit_s
    from (
        select
            *,
            abs(likely_ds - remaining_ds) <= {{ var('hit_ds') }} as is_hit
        from {{ pending_intersections(ref('int_holdout_answers')) }} as pending
        where purpose = 'holdout' and not fits_no_plan
    ) as answers
    group by all
),

with_calls as (
    select * from tested
    where not is_without_calls
),

without_calls as (
    select * from tested
    where is_without_calls
),

grades as (
    select
        intersections.intersection_id,
        cast(plans.off_plan as integer) as off_plan,
        cast(strengths.strength as integer) as strength,
        cast(agreements.agreement as integer) as agreement,
        -- The prior is the middle of the agreement's range: 45% for an agreement of 4.
        {{ div(
            '(100 * agreements.agreement + 50) * case when plans.off_plan = 1 then '
            ~ var('off_plan_prior_percent') ~ ' else 100 end', 100
        ) }} as prior_permille
    from {{ pending_intersections(ref('dim_intersections')) }} as intersections
    cross join (select {{ each_integer(0, 1) }} as off_plan) as plans
    cross join (select {{ each_integer(0, 2) }} as strength) as strengths
    cross join (select {{ each_integer(0, 9) }} as agreement) as agreements
),

evidence as (
    select
        {{ grade }},
        grades.prior_permille,
        cast(coalesce(with_calls.n, 0) as bigint) as n,
        cast(coalesce(with_calls.n_hits, 0) as bigint) as n_hits,
        coalesce(with_calls.tested_s, 0) as tested_s,
        coalesce(with_calls.hit_s, 0) as hit_s,
        coalesce(without_calls.tested_s, 0) as no_calls_tested_s,
        coalesce(without_calls.hit_s, 0) as no_calls_hit_s
    from grades
    left join with_calls using ({{ grade }})
    left join without_calls using ({{ grade }})
),

permilles as (
    select
        *,
        floor((1000 * hit_s + {{ prior_s }} * prior_permille) / (tested_s + {{ prior_s }})) as permille,
        -- Without calls there are fewer cells, which agree too easily. So the prior is lowered by as much
        -- as such answers fell short of it over all grades.
        case when sum(no_calls_tested_s) over all_grades > 0 then floor(
            (
                1000 * no_calls_hit_s + {{ prior_s }} * prior_permille * least(
                    1,
                    1000 * (sum(no_calls_hit_s) over all_grades + {{ var('shortfall_prior_s') }})
                    / (sum(no_calls_tested_s * prior_permille) over all_grades + 1000 * {{ var('shortfall_prior_s') }})
                )
            ) / (no_calls_tested_s + {{ prior_s }})
        ) end as no_calls_permille
    from evidence
    window all_grades as (partition by intersection_id)
)

select
    {{ grade }},
    n,
    n_hits,
    permille / 1e3 as confidence,
    -- A log that has no calls was answered without them all along.
    coalesce(no_calls_permille, permille) / 1e3 as no_calls_confidence,
    floor(least(no_calls_permille, permille) * {{ var('basic_reader_confidence_percent') }} / 100) / 1e3
        as first_confidence
from permilles
