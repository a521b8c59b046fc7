{{ config(materialized='table') }}

select distinct holiday_date
from {{ ref('stg_holidays') }}
where holiday_date is not null
