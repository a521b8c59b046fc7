{% set day_ds = numbers().day_ds %}

with logged as (
    {% for name in ('stg_events', 'stg_phase_samples') %}
        select
            intersection_id,
            at_ds,
            {{ div('at_ds', day_ds) }} as utc_day
        from {{ timed(ref(name)) }} as landed
        where not is_ambiguous
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select
    intersection_id,
    'final' as fit,
    'replay' as purpose,
    utc_day * {{ day_ds }} as first_ds,
    least(max(max(at_ds)) over (partition by intersection_id), {{ last_ds_of('utc_day') }}) as last_ds,
    1 as stride_s
from logged
group by intersection_id, utc_day
