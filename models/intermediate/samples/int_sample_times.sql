{# Any prime will do. Squares modulo a prime scatter evenly, and are the same on every engine. #}
{% set prime = 9973 %}

with strides as (
    select
        *,
        {{ each_integer(div('first_ds', '10 * stride_s'), div('last_ds', '10 * stride_s')) }} as stride_number
    from {{ pending_intersections(ref('replay_days' if var('is_replay', false) else 'int_sample_days')) }} as days
),

instants as (
    -- Each stride has one instant, at a scattered second, so that sampling cannot fall in step with a cycle.
    select
        *,
        10 * (
            stride_number * stride_s
            + (stride_number % {{ prime }}) * (stride_number % {{ prime }}) % {{ prime }} % stride_s
        ) as now_ds
    from strides
)

select
    intersection_id,
    cast(row_number() over (partition by intersection_id order by fit, purpose, now_ds) as integer) as instant_id,
    fit,
    purpose,
    stride_s,
    now_ds
from instants
where now_ds between first_ds and last_ds
