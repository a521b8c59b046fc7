{% set n = numbers() %}

with shown as (
    -- At one instant a phase ends its service before it begins the next.
    select
        intersection_id,
        phase,
        at_ds,
        min(offset_ds) as offset_ds,
        min(is_seen) as is_seen,
        case when max(step = {{ n.green }}) then {{ n.green }} else least(max(step), {{ n.red }}) end as colour
    from {{ followed_days(ref('int_changes')) }} as changes
    group by intersection_id, phase, at_ds
),

compared as (
    select
        *,
        lag(colour, 1, -1) over (partition by intersection_id, phase order by at_ds) as colour_before
    from shown
),

spans as (
    select
        *,
        lead(at_ds) over (partition by intersection_id, phase order by at_ds) as until_ds
    from compared
    where colour != colour_before or colour = {{ n.green }} or not is_seen
),

means as (
    select
        *,
        lag(until_ds - at_ds) over alike as last_time_ds,
        {{ div(
            'sum(least(until_ds - at_ds, ' ~ n.clock_end_ds ~ ')) over latest', 'count(*) over latest'
        ) }} as mean_ds
    from spans
    window
        alike as (partition by intersection_id, phase, colour order by at_ds),
        latest as (
            partition by intersection_id, phase, colour order by at_ds
            rows between {{ n.n_usual - 1 }} preceding and current row
        )
)

select
    intersection_id,
    phase,
    masked.at_ds,
    masked.until_ds,
    masked.offset_ds as first_offset_ds,
    masked.is_seen,
    masked.colour,
    masked.colour_before,
    masked.last_time_ds,
    -- The running means of the greens and reds that have ended.
    {% for name in ('green', 'red') %}
        cast(
            {{ last_known('case when masked.colour = ' ~ n[name] ~ ' then masked.mean_ds end') }} over earlier
            as integer
        ) as usual_{{ name }}_ds,
    {% endfor %}
    masked.mask,
    coalesce(phases.rivals, 0) as rivals
from {{ with_masks('means') }} as masked
left join {{ ref('fct_phases') }} as phases using (intersection_id, phase)
window earlier as (
    partition by intersection_id, phase order by masked.at_ds rows between unbounded preceding and 1 preceding
)
