{# Whole each time, as fct_status is: a rejected row may have no day to be redone with. #}
{{ config(materialized='table') }}

with tallies as (
    select tallies.*
    from {{ ref('int_exclusion_counts') }} as tallies
    inner join {{ ref('fct_coverage') }} as days using (intersection_id, log_date)
    where days.is_in_window and tallies.kind = 'interval' and {{ is_vehicle('tallies.phase') }}
),

covers as (
    select
        intersection_id,
        log_date,
        sum(duration_ds) as cover_ds
    from tallies
    group by intersection_id, log_date, phase
),

lights as (
    -- A phase that is seldom served covers little of a day, so the longest cover stands for the day's.
    select
        intersection_id,
        log_date,
        max(cover_ds) as covered_ds,
        nullif(sum(cover_ds), 0) as total_ds
    from covers
    group by intersection_id, log_date
),

rejects as (
    select
        intersection_id,
        log_date,
        sum(n) as n
    from {{ ref('fct_exclusions') }}
    where kind = 'row'
    group by intersection_id, log_date
),

parts as (
    -- That time, shared out among the reasons to leave it out.
    select
        intersection_id,
        tallies.reason,
        {{ div('tallies.duration_ds * lights.covered_ds', 'lights.total_ds') }} as part_ds
    from tallies
    inner join lights using (intersection_id, log_date)
    {% for reason, part_ds in [
        ('no_colours', '600 * days.n_minutes - coalesce(lights.covered_ds, 0)'),
        ('unreadable_rows', div('600 * days.n_minutes * rejects.n', 'days.n_rows')),
    ] %}
        union all
        select
            intersection_id,
            '{{ reason }}' as reason,
            greatest({{ part_ds }}, 0) as part_ds
        from {{ ref('fct_coverage') }} as days
        left join lights using (intersection_id, log_date)
        left join rejects using (intersection_id, log_date)
        where days.is_in_window
    {% endfor %}
),

reasons as (
    select
        intersection_id,
        reason,
        sum(part_ds) as part_ds,
        row_number() over (partition by intersection_id order by reason is null, sum(part_ds) desc nulls last, reason)
            as place
    from parts
    group by intersection_id, reason
),

counts as (
    select
        intersection_id,
        sum(case when is_valid then n else 0 end) / sum(n) as valid_share
    from tallies
    group by intersection_id
)

select
    intersection_id,
    counts.valid_share,
    sum(case when reasons.reason is null then reasons.part_ds else 0 end) / nullif(sum(reasons.part_ds), 0)
        as learned_share,
    max(case when reasons.place = 1 then reasons.reason end) as chief_loss
from reasons
left join counts using (intersection_id)
group by intersection_id, counts.valid_share
