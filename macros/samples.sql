{#
    Reduces samples to the rows at which their value changes. `channel` and `value` are column names:
    a phase and its colour, or a ring and its active phase.

    `is_seen` is false on the first sample and on the first after a hole, since the value may have
    begun at any time before it. A short hole can be found only in a periodic feed, one that sends the
    value at a steady rate even when it has not changed. In a feed of changes alone, a long gap is normal.
#}
{% macro sample_changes(samples, channel, value) -%}
    with instants as (
        select
            intersection_id,
            {{ channel }},
            at_ds,
            min(log_date) as log_date,
            min(offset_ds) as offset_ds,
            max({{ value }}) as {{ value }}
        from {{ samples }} as samples
        where not is_ambiguous
        group by intersection_id, {{ channel }}, at_ds
    ),

    gaps as (
        select
            *,
            case
                when at_ds - lag(at_ds) over in_order <= {{ var('longest_interval_ds') }}
                    then at_ds - lag(at_ds) over in_order
            end as gap_ds,
            {{ value }} = lag({{ value }}) over in_order as is_repeat
        from instants
        window in_order as (partition by intersection_id, {{ channel }} order by at_ds)
    ),

    rates as (
        select
            intersection_id,
            {{ channel }},
            log_date,
            100 * count_if(is_repeat) > {{ var('sample_repeat_percent') }} * count(*) as is_repeating,
            percentile_disc(0.5) within group (order by gap_ds) as median_gap_ds,
            percentile_disc({{ var('sample_slow_quantile') }}) within group (order by gap_ds) as slow_gap_ds
        from gaps
        where gap_ds is not null
        group by intersection_id, {{ channel }}, log_date
    ),

    flagged_samples as (
        select
            gaps.*,
            gaps.gap_ds is not null and not (
                rates.is_repeating
                and rates.slow_gap_ds
                <= greatest({{ var('sample_steady_ratio') }} * rates.median_gap_ds, {{ var('sample_steady_gap_ds') }})
                and gaps.gap_ds
                > greatest({{ var('sample_hole_ratio') }} * rates.slow_gap_ds, {{ var('sample_min_hole_ds') }})
            ) as is_seen
        from gaps
        left join rates
            on
                gaps.intersection_id = rates.intersection_id
                and gaps.{{ channel }} = rates.{{ channel }}
                and gaps.log_date = rates.log_date
    )

    select intersection_id, log_date, {{ channel }}, at_ds, offset_ds, {{ value }}, is_seen
    from flagged_samples
    where not (is_seen and is_repeat)
{%- endmacro %}
