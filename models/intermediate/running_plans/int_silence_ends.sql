{% set in_order = 'partition by fits.intersection_id, fits.fit order by changes.at_ds' %}

with fits as (
    select distinct
        intersection_id,
        fit
    from {{ learned('int_schedules', 'fct_schedule') }} as slots
)

-- The plan that counts is the one that ran until this change. An earlier release's tables have none.
select
    fits.intersection_id,
    fits.fit,
    changes.at_ds,
    lead(changes.at_ds) over ({{ in_order }}) as until_ds
from {{ pending_intersections(ref('int_stages')) }} as changes
inner join fits on changes.intersection_id = fits.intersection_id
left join {{ pending_intersections(ref('int_running_plans')) }} as plans
    on
        fits.intersection_id = plans.intersection_id and fits.fit = plans.fit
        and changes.at_ds > plans.at_ds and changes.at_ds <= coalesce(plans.until_ds, changes.at_ds)
where changes.silence_ds is not null and changes.silence_ds > 10 * coalesce(plans.silence_s, 0)
