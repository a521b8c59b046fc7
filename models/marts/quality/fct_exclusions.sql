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
-- A rejected row may have no day to be redone with, so these are counted afresh in every build.
select
    intersection_id,
    log_date,
    'row' as kind,
    reason,
    count(*) as n
from {{ ref('stg_rejects') }}
group by intersection_id, log_date, reason
