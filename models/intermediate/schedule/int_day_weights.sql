with days as (
    select
        fits.intersection_id,
        fits.fit,
        fits.training_end_local_ds,
        days.log_date,
        {{ day_type('days.day_number', 'holidays.holiday_date is not null') }} as logged_day_type,
        {{ div('fits.training_end_local_ds - 1', numbers().day_ds) }} - days.day_number as age_days
    from {{ in_window(ref('int_days')) }} as days
    inner join {{ ref('int_fits') }} as fits on days.intersection_id = fits.intersection_id
    left join {{ ref('dim_holidays') }} as holidays on days.log_date = holidays.holiday_date
)

select
    days.intersection_id,
    days.fit,
    days.training_end_local_ds,
    days.log_date,
    days.logged_day_type,
    cast(types.day_type as integer) as day_type,
    cast(
        ceil(
            {{ var('newest_vote') }}
            * power(2, -least(days.age_days, {{ var('oldest_vote_days') }}) / {{ var('vote_half_life_days') }}e0)
        ) * case
            when days.logged_day_type = 7 and types.day_type = 7 then {{ var('same_holiday_vote') }}
            when days.logged_day_type = types.day_type then {{ var('same_day_vote') }}
            -- A holiday says little about other days, and is taken to be like a Sunday until one is logged.
            when days.logged_day_type = 7 then 1
            when days.logged_day_type = 6 and types.day_type = 7 then {{ var('same_day_vote') }}
            when (days.logged_day_type >= 5) = (types.day_type >= 5) then {{ var('same_kind_of_day_vote') }}
            else 1
        end as bigint
    ) as weight
from days
cross join (select {{ each_integer(0, 7) }} as day_type) as types
where days.age_days >= 0
