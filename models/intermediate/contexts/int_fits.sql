with sizes as (
    -- A log that runs just past midnight has a stub, which goes with the day before.
    select
        *,
        10 * n_minutes < max(n_minutes) over (partition by intersection_id) as is_stub
    from {{ in_window(ref('int_days')) }} as days
),

days as (
    select
        *,
        {{ to_ds('first_minute_at') }} as first_local_ds,
        {{ to_ds('last_minute_at') }} + 599 as last_local_ds,
        sum(n_minutes) over (partition by intersection_id order by log_date) - n_minutes
            as minutes_before,
        sum(n_minutes) over (partition by intersection_id) as all_minutes,
        count_if(not is_stub) over (partition by intersection_id order by log_date desc) as days_from_end
    from sizes
),

windows as (
    select
        intersection_id,
        min(first_local_ds) as first_local_ds,
        max(last_local_ds) as last_local_ds,
        -- Hold out up to three whole days: about a quarter of the window, or half of two days.
        min(
            case
                when
                    days_from_end <= 3 and not is_stub
                    and minutes_before >= all_minutes * case days_from_end when 1 then 0.4 else 0.72 end
                    then day_number * {{ numbers().day_ds }}
            end
        ) as midnight_ds
    from days
    group by intersection_id
),

offsets as (
    select
        intersection_id,
        min(offset_ds) as offset_ds
    from {{ in_window(ref('int_changes')) }} as changes
    group by intersection_id
)

select
    intersection_id,
    'final' as fit,
    first_local_ds,
    last_local_ds + 1 as cut_local_ds,
    last_local_ds,
    offsets.offset_ds
from windows
left join offsets using (intersection_id)
union all
select
    intersection_id,
    'trial' as fit,
    first_local_ds,
    coalesce(midnight_ds, last_local_ds - {{ div('last_local_ds - first_local_ds', 4) }})
        as cut_local_ds,
    last_local_ds,
    offsets.offset_ds
from windows
left join offsets using (intersection_id)
