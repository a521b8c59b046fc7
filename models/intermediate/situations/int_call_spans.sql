{{ config(materialized='by_day') }}

select
    intersection_id,
    log_date,
    phase,
    at_ds,
    least(next_ds, at_ds + {{ var('longest_call_ds') }}) as until_ds
from (
    -- A call placed and dropped at one instant counts as placed.
    select
        *,
        lead(at_ds) over (partition by intersection_id, phase order by at_ds, is_called) as next_ds
    from {{ nearby_days(ref('int_calls')) }} as calls
) as paired
where is_called and next_ds is distinct from at_ds
