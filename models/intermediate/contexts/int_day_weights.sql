with days as (
    select
        fits.intersection_id,
        fits.fit,
        fits.cut_local_ds,
        days.log_date,
        days.day_number,
        {{ day_type('days.day_number', 'holidays.holiday_date is not null') }} as own_type,
        {{ div('fits.cut_local_ds - 1', numbers().day_ds) }} - days.day_number as age_days
    from {{ in_window(ref('int_days')) }} as days
    inner join {{ ref('int_fits') }} as fits on days.intersection_id = fits.intersection_id
    left join {{ ref('dim_holidays') }} as holidays on days.log_date = holidays.holiday_date
)

select
    days.intersection_id,
    days.fit,
    days.cut_local_ds,
    days.log_date,
    days.day_number,
    days.own_type,
    cast(types.day_type as integer) as day_type,
    -- A vote halves in 2.5 days, so that a new timing wins after about three.
    cast(
        ceil(1000 * power(2, -least(days.age_days, 21) / 2.5e0)) * case
            when days.own_type = types.day_type then case when types.day_type = 7 then 90000 else 3000 end
            -- A holiday is like a Sunday until one has been seen, and tells little of other days.
            when days.own_type = 7 then 1
            when types.day_type = 7 and days.own_type = 6 then 3000
            when (days.own_type >= 5) = (types.day_type >= 5) then 1000
            else 1
        end as bigint
    ) as weight
from days
cross join (select {{ each_integer(0, 7) }} as day_type) as types
where days.age_days >= 0
