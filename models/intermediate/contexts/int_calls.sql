{{ config(materialized='by_day', meta={'batch_size': 100}) }}

select
    intersection_id,
    log_date,
    event_param as phase,
    at_ds,
    event_code = 43 as is_called
from {{ timed(ref('stg_events')) }} as events
where not is_ambiguous and event_code in (43, 44) and event_param between 1 and 16
