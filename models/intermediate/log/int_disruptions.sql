with minutes as (
    select
        intersection_id,
        at_ds,
        min(log_date) as log_date,
        max(is_ambiguous) as is_ambiguous,
        max(n_detector_rows) as n_detector_rows
    from {{ timed(ref('stg_minutes'), 'minute_at') }} as logged
    group by intersection_id, at_ds
),

traffic as (
    select
        *,
        sum(n_detector_rows) over (
            partition by intersection_id order by at_ds range between 2400 preceding and current row
        ) as n_before,
        sum(n_detector_rows) over (
            partition by intersection_id order by at_ds range between current row and 2400 following
        ) as n_after
    from minutes
),

silences as (
    select
        *,
        lead(at_ds) over in_order - at_ds - 600 as silence_ds,
        least(n_before, lead(n_after) over in_order) as n_around
    from traffic
    window in_order as (partition by intersection_id order by at_ds)
),

events as (
    select
        events.*,
        case
            when codes.meaning in ('preempt_entry', 'preempt_exit') then 'preemption'
            when codes.meaning = 'flash_status' and events.event_param != 2 then 'flash'
            when codes.meaning = 'pattern' and events.event_param = 255 then 'flash'
            when codes.meaning in ('power_lost', 'power_restored') then 'power_loss'
            when codes.meaning = 'clock_set' and events.event_param != 0 then 'clock_set'
        end as reason
    from {{ pending_days(ref('int_events')) }} as events
    inner join {{ ref('event_codes') }} as codes on events.event_code = codes.event_code
)

select
    intersection_id,
    log_date,
    at_ds,
    reason,
    cast(null as bigint) as silence_ds
from events
where reason is not null
union all
-- Detectors that fire 20 times a minute on both sides do not fall silent by themselves. A quieter
-- silence may be a green at rest: fct_intervals decides.
select
    intersection_id,
    log_date,
    at_ds + 600 as at_ds,
    case when n_around >= 100 then 'hole' else 'silence' end as reason,
    silence_ds
from silences
where silence_ds between 1200 and {{ var('longest_interval_ds') }}
union all
select
    intersection_id,
    log_date,
    at_ds + 300 as at_ds,
    'ambiguous_time' as reason,
    cast(null as bigint) as silence_ds
from minutes
where is_ambiguous
