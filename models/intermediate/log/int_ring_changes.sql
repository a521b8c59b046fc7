with samples as (
    {% for ring in (1, 2) %}
        select
            *,
            {{ ring }} as ring,
            coalesce(ring{{ ring }}_phase, 0) as phase
        from {{ timed(ref('stg_ring_samples')) }} as sampled
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select *
from ({{ sample_changes('samples', 'ring', 'phase') }}) as sampled
-- Use ring samples only on days with no colours of vehicle phases, which give the same splits and more.
where not exists (
    select 1 from {{ pending_days(ref('int_changes')) }} as colours
    where
        colours.intersection_id = sampled.intersection_id and colours.log_date = sampled.log_date
        and {{ is_vehicle('colours.phase') }}
)
