{{ config(materialized='by_day', meta={'batch_size': 100}) }}

select
    intersection_id,
    log_date,
    phase,
    at_ds,
    meaning = 'placed' as is_called
from {{ events_about('call', timed(ref('stg_events'))) }} as events
where not is_ambiguous
