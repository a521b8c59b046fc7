{{ config(meta={'is_summary': true}) }}

with counts as (
    select
        intersection_id,
        log_date,
        'interval' as kind,
        coalesce(invalid_reason, case when is_preempted then 'preemption' end) as reason,
        is_valid,
        phase,
        count(*) as n,
        -- Splits are left out, since they cover the same time as the colours. The time lost to a hole is
        -- capped, so that a log that is recorded only in the daytime does not seem to be mostly lost.
        sum(
            case
                when state = 'split' or ended_ds is null then null
                when invalid_reason = 'hole' then least(ended_ds - started_ds, {{ var('max_counted_hole_ds') }})
                else ended_ds - started_ds
            end
        ) as duration_ds
    from {{ pending_days(ref('fct_intervals')) }} as intervals
    group by all
    {# The other kinds: cycles, and rows that landed but cannot be used. #}
    {% for kind, rows, reason, n in [
        ('cycle', pending_days(ref('fct_cycles')), 'irregular_reason', 'count(*)'),
        ('row', '(select * from ' ~ pending_days(ref('stg_minutes')) ~ ' as minutes where is_ambiguous)',
            "'ambiguous_time'", 'sum(n_rows)'),
        ('row', unknown_lights(pending_days(ref('int_events'))), "'unknown_light'", 'count(*)'),
    ] %}
        union all
        select
            intersection_id,
            log_date,
            '{{ kind }}' as kind,
            {{ reason }} as reason,
            false as is_valid,
            0 as phase,
            {{ n }} as n,
            null as duration_ds
        from {{ rows }} as found
        group by all
    {% endfor %}
)

select
    intersection_id,
    log_date,
    kind,
    reason,
    is_valid,
    phase,
    cast(n as bigint) as n,
    cast(duration_ds as bigint) as duration_ds
from counts
