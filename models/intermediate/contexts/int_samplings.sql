with offsets as (
    select
        intersection_id,
        min(offset_ds) as offset_ds
    from {{ in_window(ref('int_changes')) }} as changes
    group by intersection_id
),

periods as (
    select
        fits.intersection_id,
        fits.fit,
        fits.last_date,
        parts.is_held_out,
        case when parts.is_held_out then fits.cut_local_ds else fits.first_local_ds end
        - offsets.offset_ds as first_ds,
        case when parts.is_held_out then fits.last_local_ds else fits.cut_local_ds - 1 end
        - offsets.offset_ds as last_ds,
        {{ var('n_instants') }} / case when parts.is_held_out then 20 when fits.fit = 'trial' then 3.5e0 else 1 end
            as n_instants
    from {{ ref('int_fits') }} as fits
    inner join offsets on fits.intersection_id = offsets.intersection_id
    cross join (values (false), (true)) as parts (is_held_out)
),

days as (
    select
        *,
        {{ each_integer(div('first_ds', 864000), div('last_ds', 864000)) }} as utc_day
    from periods
    where first_ds <= last_ds
),

weighted as (
    -- Recent days weigh more by being sampled more densely: twice as much each half window.
    select
        intersection_id,
        fit,
        is_held_out,
        last_date,
        utc_day,
        n_instants,
        last_ds as period_last_ds,
        greatest(first_ds, utc_day * 864000) as first_ds,
        least(last_ds, utc_day * 864000 + 863999) as last_ds,
        case
            when is_held_out then 1
            else power(2, 2 * (utc_day - {{ div('last_ds', 864000) }}) / {{ window_days() }})
        end as recency
    from days
),

showings as (
    -- Ten minutes to plot: at noon of the first held-out day, or in the middle of a shorter time.
    select
        *,
        first_ds + least({{ div('last_ds - first_ds', 2) }}, 432000) as shown_ds
    from periods
    where is_held_out and first_ds <= last_ds
)

select
    intersection_id,
    fit,
    is_held_out,
    last_date,
    utc_day,
    first_ds,
    last_ds,
    period_last_ds,
    cast(greatest(1, round(
        sum(round(recency * (last_ds - first_ds) / 10)) over (partition by intersection_id, fit, is_held_out)
        / n_instants / recency
    )) as integer) as stride_s
from weighted
union all
select
    intersection_id,
    'shown' as fit,
    is_held_out,
    last_date,
    utc_day,
    greatest(shown_ds, utc_day * 864000) as first_ds,
    least(shown_ds + 5999, utc_day * 864000 + 863999) as last_ds,
    last_ds as period_last_ds,
    2 as stride_s
from (
    select
        *,
        {{ each_integer(div('shown_ds', 864000), div('shown_ds + 5999', 864000)) }} as utc_day
    from showings
) as shown
