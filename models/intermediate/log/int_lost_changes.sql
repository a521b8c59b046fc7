{% set minute_ds = 600 %}
{% set habit = var('min_habit_count') %}

-- When a light loses a whole round of changes, the rest are still in order, and two intervals look like
-- one long one. This model looks for that in a green, in a yellow and in a red clearance. What happens
-- again and again in a day is the signal's own behaviour, unless no controller can be set to do it.
with intervals as (
    select
        paired.*,
        medians.n as n_that_day,
        medians.median_ds
    from {{ pending_days(ref('int_paired_intervals')) }} as paired
    inner join {{ ref('int_median_intervals') }} as medians using (intersection_id, log_date, phase, state)
    where paired.invalid_reason is null
),

greens as (
    select
        intersection_id,
        log_date,
        phase,
        intervals.started_ds,
        intervals.ended_ds,
        intervals.n_that_day,
        intervals.ended_ds - intervals.started_ds > intervals.median_ds + reds.median_ds as could_hide_a_red
    from intervals
    left join (
        select * from {{ ref('int_median_intervals') }}
        where state = 'red'
    ) as reds using (intersection_id, log_date, phase)
    where intervals.state = 'green' and {{ is_vehicle() }} and {{ is_within_day('started_ds', 'ended_ds') }}
),

green_minutes as (
    -- Bucket by minute, so that the join below is an equi-join and not a range join.
    select
        *,
        {{ each_integer(div('started_ds', minute_ds), div('ended_ds', minute_ds)) }} as minute_number
    from greens
),

concurrent_greens as (
    -- Each green, paired with every green of another phase that began during it.
    select
        own.intersection_id,
        own.log_date,
        own.phase,
        other.started_ds as at_ds,
        least(own.n_that_day, other.n_that_day) as n_greens,
        own.could_hide_a_red and other.started_ds > own.started_ds and other.ended_ds < own.ended_ds as is_suspect,
        count(*) over (
            partition by
                own.intersection_id, own.log_date, least(own.phase, other.phase), greatest(own.phase, other.phase)
        ) as n_together
    from green_minutes as own
    inner join greens as other
        on
            own.intersection_id = other.intersection_id
            and own.minute_number = {{ div('other.started_ds', minute_ds) }}
    where own.phase != other.phase and other.started_ds >= own.started_ds and other.started_ds < own.ended_ds
),

yellows as (
    select
        *,
        count_if(is_long) over (partition by intersection_id, log_date, phase) as n_long
    from (
        select
            *,
            ended_ds - started_ds > median_ds + {{ var('max_yellow_overrun_ds') }} as is_long
        from intervals
        where state = 'yellow'
    ) as measured
)

-- A phase that otherwise never runs with this one was served within its green.
select
    intersection_id,
    log_date,
    phase,
    at_ds,
    'conflicting_green' as rule_name
from concurrent_greens
where is_suspect and n_together < {{ habit }} and n_greens >= {{ var('conflict_min_greens') }}
union all
-- A yellow's length is a controller setting, so it hardly varies.
select
    intersection_id,
    log_date,
    phase,
    started_ds as at_ds,
    'long_yellow' as rule_name
from yellows
where (is_long and n_long < {{ habit }}) or ({{ is_vehicle() }} and ended_ds - started_ds > {{ var('max_yellow_ds') }})
union all
-- Yellow and red clearance together ran too long.
select
    intersection_id,
    splits.log_date,
    phase,
    splits.ended_ds - 1 as at_ds,
    'long_clearance' as rule_name
from {{ pending_days(ref('int_paired_intervals')) }} as splits
inner join greens using (intersection_id, phase, started_ds)
where splits.state = 'split' and splits.ended_ds - greens.ended_ds > {{ var('max_yellow_and_clearance_ds') }}
