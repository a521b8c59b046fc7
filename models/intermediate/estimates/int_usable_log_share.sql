{# Rebuilt in full each time: a rejected row may have no date, so no changed day would bring it in. #}
{{ config(materialized='table') }}

with interval_counts as (
    select interval_counts.*
    from {{ ref('int_exclusion_counts') }} as interval_counts
    inner join {{ ref('fct_coverage') }} as days using (intersection_id, log_date)
    where days.is_in_window and interval_counts.kind = 'interval' and {{ is_vehicle('interval_counts.phase') }}
),

phase_times as (
    -- How much of each day a phase's greens, yellows and reds cover.
    select
        intersection_id,
        log_date,
        sum(duration_ds) as phase_ds
    from interval_counts
    group by intersection_id, log_date, phase
),

day_times as (
    -- A phase that is seldom served may cover little of the day. So take the best-covered phase as the
    -- measure of how much of the day has colours.
    select
        intersection_id,
        log_date,
        max(phase_ds) as covered_ds,
        nullif(sum(phase_ds), 0) as total_ds
    from phase_times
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

daily_times_by_reason as (
    -- Divide that time among the reasons for exclusion, in proportion to their intervals' time. A null
    -- reason is time used for training. Then add two losses that have no intervals: logged minutes
    -- with no colours, and rejected rows, which are converted to time at the day's rate of rows.
    select
        intersection_id,
        interval_counts.reason,
        {{ div('interval_counts.duration_ds * day_times.covered_ds', 'day_times.total_ds') }} as part_ds
    from interval_counts
    inner join day_times using (intersection_id, log_date)
    {% for reason, part_ds in [
        ('no_colours', '600 * days.n_minutes - coalesce(day_times.covered_ds, 0)'),
        ('unreadable_rows', div('600 * days.n_minutes * rejects.n', 'days.n_rows')),
    ] %}
        union all
        select
            intersection_id,
            '{{ reason }}' as reason,
            greatest({{ part_ds }}, 0) as part_ds
        from {{ ref('fct_coverage') }} as days
        left join day_times using (intersection_id, log_date)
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
            as loss_rank
    from daily_times_by_reason
    group by intersection_id, reason
),

valid_shares as (
    select
        intersection_id,
        sum(case when is_valid then n else 0 end) / sum(n) as valid_share
    from interval_counts
    group by intersection_id
)

select
    intersection_id,
    valid_shares.valid_share,
    sum(case when reasons.reason is null then reasons.part_ds else 0 end) / nullif(sum(reasons.part_ds), 0)
        as learned_share,
    max(case when reasons.loss_rank = 1 then reasons.reason end) as largest_loss_reason
from reasons
left join valid_shares using (intersection_id)
group by intersection_id, valid_shares.valid_share
