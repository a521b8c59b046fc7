{% set ended_of_day_ds = time_of_day_ds('greens.ended_ds + greens.offset_ds') %}
{% set plan = 'intersection_id, fit, cycle_length_s' %}

with green_ends as (
    -- How many greens ended at each second of the cycle clock.
    select
        fits.intersection_id,
        fits.fit,
        plans.cycle_length_s,
        greens.log_date,
        greens.phase,
        {{ div(ended_of_day_ds, var('slot_ds')) }} as quarter_hour,
        {{ div(ended_of_day_ds ~ ' + 5', 10) }} % plans.cycle_length_s as second_s,
        count(*) as n
    from {{ in_window(ref('fct_intervals')) }} as greens
    inner join {{ ref('fct_plans') }} as plans on {{ is_plan_at('plans', 'greens', 'greens.ended_at') }}
    inner join {{ ref('int_fits') }} as fits on greens.intersection_id = fits.intersection_id
    where
        greens.is_valid and greens.state = 'green' and {{ is_vehicle('greens.phase') }}
        and plans.cycle_length_s > 0 and greens.ended_ds + greens.offset_ds < fits.training_end_local_ds
    group by all
),

end_seconds as (
    select
        {{ plan }},
        phase,
        second_s,
        sum(n) as n
    from green_ends
    group by all
),

anchor_phases as (
    -- The anchor is the phase whose green most often ends at one second of the cycle clock.
    select
        {{ plan }},
        {{ best('phase', 'n', '-phase') }} as phase
    from end_seconds
    group by all
)

select
    {{ plan }},
    phase,
    green_ends.log_date,
    green_ends.quarter_hour,
    green_ends.second_s,
    green_ends.n
from green_ends
inner join anchor_phases using ({{ plan }}, phase)
