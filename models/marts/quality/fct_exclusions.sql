{{ config(materialized='table') }}

select
    intersection_id,
    log_date,
    kind,
    reason,
    cast(sum(n) as bigint) as n
from {{ ref('int_exclusion_counts') }}
where reason is not null
group by intersection_id, log_date, kind, reason
union all
-- Rows that ingest rejected may have no date, so they cannot be counted day by day as the rest are.
select
    intersection_id,
    log_date,
    'row' as kind,
    reason,
    count(*) as n
from {{ ref('stg_rejects') }}
group by intersection_id, log_date, reason
union all
select
    intersection_id,
    log_date,
    'row' as kind,
    'future_date' as reason,
    n_rows as n
from {{ ref('int_landed_days') }}
where is_future
union all
select
    intersection_id,
    log_date,
    'row' as kind,
    'too_many_lights' as reason,
    n_rows as n
from {{ ref('int_days_over_light_limit') }}
