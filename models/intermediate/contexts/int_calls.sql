{{ config(materialized='by_day') }}

select
    intersection_id,
    log_date,
    event_param as phase,
    at_ds,
    -- A call placed and dropped at one instant counts as placed.
    max(event_code = 43) as is_called
from {{ timed(ref('stg_events')) }} as events
where not is_ambiguous and event_code in (43, 44) and event_param between 1 and 16
group by intersection_id, log_date, event_param, at_ds
