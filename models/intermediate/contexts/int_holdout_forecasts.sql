{{ config(meta={'batch_size': 2}) }}

{% set sample = 'intersection_id, instant_id, phase' %}
{% set second = ceil_s('$time') %}

with samples as (
    -- Each sample is tested at one of the seconds ahead. Steps of 37 scatter those, and reach them all.
    select
        *,
        1 + ({{ div('instant_id', var('forecast_holdout_every')) }} + phase) * 37 % {{ var('forecast_s') }} as ahead_s
    from {{ pending_intersections(ref('int_samples')) }} as pending
    where purpose = 'holdout' and {{ is_forecast_instant() }} and {{ later_columns() | last }} is not null
),

predictions as (
    select
        *,
        {{ true_change_ds('change_number') }} as true_ds,
        least({{ div('ahead_s', var('blur_divisor')) }}, {{ var('most_blur_s') }}) as blur_s
    from {{ pending_intersections(ref('int_forecast_predictions')) }} as pending
    inner join samples using ({{ sample }})
),

changes as (
    select
        {{ sample }},
        state,
        stride_s,
        ahead_s,
        change_number,
        true_ds,
        -- The chance that the change has come by then: sharp, and as a mean over the seconds on either side.
        {{ blended_mean('cast($time <= 10 * ahead_s as integer)') }} as sharp_chance,
        {{ blended_mean('least(greatest(ahead_s + blur_s + 1 - ' ~ second ~ ', 0), 2 * blur_s + 1)') }}
        / (2 * blur_s + 1) as blurred_chance,
        -- A range that leaves out more than this share at each end would have missed. Cells are in whole seconds.
        least(
            {{ blended_mean('cast($time <= true_ds + 5 as integer)') }},
            {{ blended_mean('cast($time >= true_ds - 5 as integer)') }}
        ) as safe_share
    from predictions
    group by {{ sample }}, state, stride_s, ahead_s, blur_s, change_number, true_ds
),

signed as (
    select
        *,
        -- 1 and 2 are the start and the end of the next green. Odd numbers are changes to green.
        change_number - cast(state = 'green' as integer) as green_change,
        sharp_chance + (blurred_chance - sharp_chance) * {{ var('blur_percent') }} / 100 as chance
    from changes
)

select
    {{ sample }},
    state,
    stride_s,
    cast(ahead_s as integer) as ahead_s,
    -- A change to green adds its chance, and a change from green takes its own away.
    cast(least(greatest(
        1000 * cast(state = 'green' as integer) + sum(round(1000 * chance) * (green_change % 2 * 2 - 1)), 0
    ), 1000) as integer) as raw_permille,
    (cast(state = 'green' as integer) + count_if(true_ds <= 10 * ahead_s)) % 2 = 1 as was_green,
    {% for name in ('start', 'end') %}
        cast(floor(100 * max(case when green_change = {{ loop.index }} then safe_share end)) as integer)
            as {{ name }}_safe_percent{{ ',' if not loop.last }}
    {% endfor %}
from signed
group by {{ sample }}, state, stride_s, ahead_s
-- Without a cell for the first change, or for the later ones, there is no forecast.
having min(change_number) = 1 and count(*) > 1
