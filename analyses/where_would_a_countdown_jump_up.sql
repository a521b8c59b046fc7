-- Where does the expected time left rise from one second to the next? A countdown would jump there.
-- Seconds with under 30 survivors are left out as noise.
with steps as (
    select
        *,
        residual_s - lag(residual_s) over (partition by intersection_id, cycle_length_s, phase order by elapsed_s)
            as rise_s
    from {{ ref('fct_residuals') }}
    where state = 'green'
)

select
    intersection_id,
    cycle_length_s,
    phase,
    elapsed_s,
    n,
    round(rise_s, 1) as rise_s
from steps
where rise_s >= 1 and n >= 30
order by steps.rise_s desc, intersection_id asc, cycle_length_s asc, phase asc, elapsed_s asc
