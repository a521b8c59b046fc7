{{ config(severity='warn', meta={'advice': "rows dated after the day of their ingest are left out. Set the
    controller's clock. If the dates were misread, remove the load with `spat undo` and ingest it again."
}) }}

-- The warning ends once a later load shows that the clock has been set.
select intersection_id
from {{ ref('int_landed_days') }}
group by intersection_id
having max(case when is_future then last_load_id end) = max(last_load_id)
