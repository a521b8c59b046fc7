{% set sample = 'intersection_id, instant_id, phase' %}

-- The linter cannot yet parse the lambdas that the macros write.
-- noqa: disable=PRS
with samples as (
    select * from {{ pending_intersections(ref('int_samples')) }} as pending
    where purpose = 'countdown'
),

blends as (
    select
        {{ sample }},
        change_number,
        {{ blend() }} as points
    from {{ pending_intersections(ref('int_forecast_predictions')) }} as predictions
    inner join samples using ({{ sample }})
    where change_number - cast(state = 'green' as integer) in (1, 2)
    group by {{ sample }}, change_number
),

changes as (
    select
        {{ sample }},
        local_ds,
        state,
        change_number - cast(state = 'green' as integer) as green_change,
        {{ blended_quantile_ds(50) }} as likely_ds,
        {{ true_change_ds('change_number') }} as true_ds
    from blends
    inner join samples using ({{ sample }})
)

select
    intersection_id,
    phase,
    {{ from_ds('local_ds') }} as observed_at,
    state,
    {% for name, time_ds, change in [
        ('next_green_start_s', 'likely_ds', 1), ('next_green_end_s', 'likely_ds', 2),
        ('true_green_start_s', 'true_ds', 1), ('true_green_end_s', 'true_ds', 2)
    ] %}
        {{ to_s('max(case when green_change = ' ~ change ~ ' then ' ~ time_ds ~ ' end)') }}
            as {{ name }}{{ ',' if not loop.last }}
    {% endfor %}
from changes
group by intersection_id, phase, local_ds, state
