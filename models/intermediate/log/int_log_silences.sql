with minutes as (
    select
        intersection_id,
        at_ds,
        min(log_date) as log_date,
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
    where silence_ds between 600 and {{ var('longest_interval_ds') }}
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
            not {{ were_detectors_busy('silences.n_fewest') }} and {{ were_detectors_busy('silences.n_most') }}
            and detections.at_ds - silences.at_ds between -3000 and silences.silence_ds + 2999
    ) as around
    group by intersection_id, at_ds
)

select
    intersection_id,
    silences.log_date,
    at_ds,
    silences.silence_ds,
    coalesce({{ were_detectors_busy('coalesce(recounts.n, silences.n_fewest)') }}, false) as is_busy
from silences
left join recounts using (intersection_id, at_ds)
where silences.silence_ds >= 1200 or {{ were_detectors_busy('coalesce(recounts.n, silences.n_fewest)') }}
