with sizes as (
    -- A log that runs just past midnight ends in a stub of a day, which goes with the day before.
    select
        *,
        100 * n_minutes < {{ var('stub_day_percent') }} * max(n_minutes) over (partition by intersection_id) as is_stub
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
        -- The holdout begins at the earliest midnight that leaves enough of the log for training.
        min(
            case
                when
                    days_from_end <= {{ var('most_holdout_days') }} and not is_stub
                    and minutes_before >= all_minutes * case days_from_end
                        when 1 then {{ var('training_share_for_one_day') }}
                        else {{ var('training_share_for_more_days') }}
                    end
                    then day_number * {{ numbers().day_ds }}
            end
        ) as holdout_midnight_ds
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
    fits.fit,
    first_local_ds,
    case fits.fit
        when 'final' then last_local_ds + 1
        else coalesce(
            holdout_midnight_ds,
            last_local_ds - {{ div('(last_local_ds - first_local_ds) * ' ~ var('short_log_holdout_percent'), 100) }}
        )
    end as training_end_local_ds,
    last_local_ds,
    offsets.offset_ds
from windows
left join offsets using (intersection_id)
cross join (values ('holdout'), ('final')) as fits (fit)
