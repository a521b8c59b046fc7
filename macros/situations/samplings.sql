{#
    The instants at which situations are read, as a row for each UTC day of each period.

    periods: rows (intersection_id, fit, is_held_out, first_ds, last_ds, n_instants)
#}
{% macro samplings(periods) -%}
    {%- set day_ds = numbers().day_ds -%}
    select
        intersection_id,
        fit,
        is_held_out,
        utc_day,
        first_ds,
        last_ds,
        cast(greatest(1, round(
            sum(round(recency * (last_ds - first_ds) / 10)) over (partition by intersection_id, fit, is_held_out)
            / n_instants / recency
        )) as integer) as stride_s
    from (
        select
            intersection_id,
            fit,
            is_held_out,
            utc_day,
            n_instants,
            greatest(first_ds, utc_day * {{ day_ds }}) as first_ds,
            least(last_ds, {{ last_ds_of('utc_day') }}) as last_ds,
            -- Recent days weigh more by being sampled more densely: twice as much each half window.
            case
                when is_held_out then 1
                else power(2, 2 * (utc_day - {{ div('last_ds', day_ds) }}) / {{ window_days() }})
            end as recency
        from (
            select *, {{ each_integer(div('first_ds', day_ds), div('last_ds', day_ds)) }} as utc_day
            from {{ periods }}
            where first_ds <= last_ds
        ) as days
    ) as weighted
{%- endmacro %}
