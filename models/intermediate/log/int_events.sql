{{ config(meta={'batch_size': 100}) }}

select
    events.intersection_id,
    events.log_date,
    events.at_ds,
    events.offset_ds,
    events.event_code,
    events.event_param
from {{ timed(ref('stg_events')) }} as events
where
    not events.is_ambiguous
    and events.event_code in (
        -- Calls and detector events far outnumber the rest, and are not needed to find intervals.
        select codes.event_code from {{ ref('event_codes') }} as codes
        where codes.subject not in ('call', 'detector')
    )
