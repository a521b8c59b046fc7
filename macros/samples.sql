{#
    Samples of a value on a channel (a phase's colour, a ring's phase) reduced to its changes.
    `is_seen` is false on a first sample and after a hole, where the value began at an unknown time.
    Only a feed that repeats itself at a steady rate can show a hole of a few seconds.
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

    steps as (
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
            2 * count_if(is_repeat) > count(*) as is_repeating,
            percentile_disc(0.5) within group (order by gap_ds) as usual_ds,
            percentile_disc(0.875) within group (order by gap_ds) as slow_ds
        from steps
        where gap_ds is not null
        group by intersection_id, {{ channel }}, log_date
    ),

    judged as (
        select
            steps.*,
            steps.gap_ds is not null and not (
                rates.is_repeating
                and rates.slow_ds <= greatest(2 * rates.usual_ds, 15)
                and steps.gap_ds > greatest(3 * rates.slow_ds, 30)
            ) as is_seen
        from steps
        left join rates
            on
                steps.intersection_id = rates.intersection_id
                and steps.{{ channel }} = rates.{{ channel }}
                and steps.log_date = rates.log_date
    )

    select intersection_id, log_date, {{ channel }}, at_ds, offset_ds, {{ value }}, is_seen
    from judged
    where not (is_seen and is_repeat)
{%- endmacro %}
