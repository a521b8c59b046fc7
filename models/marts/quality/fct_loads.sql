{{ config(materialized='table') }}

select
    load_id,
    file,
    format,
    kind,
    n_rows,
    n_landed,
    n_duplicate,
    n_rejected
from {{ ref('stg_files') }}
where not is_skipped
