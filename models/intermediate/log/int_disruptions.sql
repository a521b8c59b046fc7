{# Detector events in the five minutes on each side of a silence that make it a hole. #}
{% set busy = 100 %}

with minutes as (
    select
        intersection_id,
        at_ds,
        min(log_date) as log_date,
        max(is_ambiguous) as is_ambiguous,
        -- Loads that share a minute may repeat each other's rows, or each hold some of them.
        max(n_detector_rows) as n_fewest,
        sum(n_detector_rows) as n_most
    from {{ timed(ref('stg_minutes'), 'minute_at') }} as logged
    group by intersection_id, at_ds
),

gaps as (
    select
        intersection_id,
        log_date,
        at_ds + 600 as at_ds,
        (lead(at_ds) over (partition by intersection_id order by at_ds)) - at_ds - 600 as silence_ds
    from minutes
),

sides as (
    select
        *,
        {{ each_integer(-5, 4) }} as place
    from gaps
    where silence_ds between 1200 and {{ var('longest_interval_ds') }}
),

silences as (
    select
        sides.intersection_id,
        sides.log_date,
        sides.at_ds,
        sides.silence_ds,
        {% for n in ('n_fewest', 'n_most') %}
            least(
                sum(case when sides.place < 0 then minutes.{{ n }} end),
                sum(case when sides.place >= 0 then minutes.{{ n }} end)
            ) as {{ n }}{{ ',' if not loop.last }}
        {% endfor %}
    from sides
    inner join minutes
        on
            sides.intersection_id = minutes.intersection_id
            and sides.at_ds + 600 * sides.place + case when sides.place < 0 then 0 else sides.silence_ds end
            = minutes.at_ds
    group by sides.intersection_id, sides.log_date, sides.at_ds, sides.silence_ds
),

recounts as (
    -- The rows themselves are read only where the two counts leave the verdict open.
    select
        intersection_id,
        at_ds,
        least(count_if(detected_ds < at_ds), count_if(detected_ds > at_ds)) as n
    from (
        select distinct
            silences.intersection_id,
            silences.at_ds,
            detections.at_ds as detected_ds,
            detections.event_code,
            detections.event_param
        from {{ events_about('detector', timed(ref('stg_events'))) }} as detections
        inner join silences on detections.intersection_id = silences.intersection_id
        where
            silences.n_fewest < {{ busy }} and silences.n_most >= {{ busy }}
            and detections.at_ds - silences.at_ds between -3000 and silences.silence_ds + 2999
    ) as around
    group by intersection_id, at_ds
),

unplaced_nights as (
    -- Rows that landed before their zone was known take noon's offset, which is wrong in the night
    -- of a clock change.
    select distinct
        days.intersection_id,
        days.log_date,
        864000 * days.day_number - 10 * days.utc_offset_s as midnight_ds
    from {{ pending_days(ref('stg_minutes')) }} as landed
    inner join {{ ref('int_days') }} as days
        on landed.intersection_id = days.intersection_id and landed.log_date = days.log_date
    where landed.utc_offset_s is null and days.is_clock_changed
)

select
    intersection_id,
    log_date,
    at_ds,
    -- Nothing says which way the clock was set, nor whether by its old time or its new.
    case when disruption = 'clock_set' then 10 * least(abs(cast(event_param as bigint)), 3600) else 0 end
        as margin_ds,
    disruption as reason,
    cast(null as bigint) as silence_ds
from {{ events_about('alarm', pending_days(ref('int_events'))) }} as alarms
where disruption is not null
union all
-- Detectors that fire 20 times a minute on both sides do not fall silent by themselves. A quieter
-- silence may be a green at rest: fct_intervals decides.
select
    intersection_id,
    silences.log_date,
    at_ds,
    0 as margin_ds,
    case when coalesce(recounts.n, silences.n_fewest) >= {{ busy }} then 'hole' else 'silence' end as reason,
    silences.silence_ds
from silences
left join recounts using (intersection_id, at_ds)
union all
select
    intersection_id,
    log_date,
    at_ds + 300 as at_ds,
    0 as margin_ds,
    'ambiguous_time' as reason,
    cast(null as bigint) as silence_ds
from minutes
where is_ambiguous
union all
-- From 22:00 to 04:00, which holds the change in every zone.
select
    intersection_id,
    log_date,
    midnight_ds + 36000 as at_ds,
    108000 as margin_ds,
    'ambiguous_time' as reason,
    cast(null as bigint) as silence_ds
from unplaced_nights
