-- When does each signal change its cycle length? Compare this with the timing sheet.
with quarters as (
    select
        *,
        lag(cycle_length_s) over (partition by intersection_id, day_type order by quarter_hour) as before_s
    from {{ ref('fct_schedule') }}
)

select
    intersection_id,
    substr('MonTueWedThuFriSatSunHol', 3 * day_type + 1, 3) as day_name,
    quarter_hour / 4 as from_hour,
    cycle_length_s
from quarters
where cycle_length_s is distinct from before_s
order by intersection_id, day_type, quarter_hour
