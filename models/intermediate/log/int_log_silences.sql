{% set minute_ds = 600 %}
{% set window_minutes = var('busy_window_minutes') %}
{% set window_ds = window_minutes * minute_ds %}

with minutes as (
    -- Ingest counts each load's detector events by minute. Two loads that share a minute may hold the
    -- same events or different ones, so the true count lies between the larger count and the sum.
    select
        intersection_id,
        at_ds,
        min(log_date) as log_date,
        max(n_detector_rows) as n_at_least,
        sum(n_detector_rows) as n_at_most
    from {{ timed(ref('stg_minutes'), 'minute_at') }} as logged
    group by intersection_id, at_ds
),

gaps as (
    select
        intersection_id,
        log_date,
        at_ds + {{ minute_ds }} as at_ds,
        (lead(at_ds) over (partition by intersection_id order by at_ds)) - at_ds - {{ minute_ds }} as silence_ds
    from minutes
),

minutes_around as (
    -- Minute -1 is the last before the silence, and minute 0 the first after it.
    select
        *,
        {{ each_integer(-window_minutes, window_minutes - 1) }} as relative_minute
    from gaps
    where silence_ds between {{ minute_ds }} and {{ var('longest_interval_ds') }}
),

silences as (
    -- Each with the number of detector events on its quieter side.
    select
        around.intersection_id,
        around.log_date,
        around.at_ds,
        around.silence_ds,
        {% for n in ('n_at_least', 'n_at_most') %}
            least(
                sum(case when around.relative_minute < 0 then minutes.{{ n }} end),
                sum(case when around.relative_minute >= 0 then minutes.{{ n }} end)
            ) as {{ n }}{{ ',' if not loop.last }}
        {% endfor %}
    from minutes_around as around
    inner join minutes
        on
            around.intersection_id = minutes.intersection_id
            and around.at_ds + {{ minute_ds }} * around.relative_minute
            + case when around.relative_minute < 0 then 0 else around.silence_ds end = minutes.at_ds
    group by around.intersection_id, around.log_date, around.at_ds, around.silence_ds
),

exact_counts as (
    -- Raw detector events are many, so count them only where the two bounds give different answers.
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
            not {{ were_detectors_busy('silences.n_at_least') }} and {{ were_detectors_busy('silences.n_at_most') }}
            and detections.at_ds - silences.at_ds between -{{ window_ds }} and silences.silence_ds + {{ window_ds - 1 }}
    ) as detections_around
    group by intersection_id, at_ds
)

{% set is_busy = were_detectors_busy('coalesce(exact_counts.n, silences.n_at_least)') %}

select
    intersection_id,
    silences.log_date,
    at_ds,
    silences.silence_ds,
    coalesce({{ is_busy }}, false) as is_busy
from silences
left join exact_counts using (intersection_id, at_ds)
where silences.silence_ds >= {{ var('min_quiet_silence_ds') }} or {{ is_busy }}
