{% set slot = 'intersection_id, fit, day_type, quarter_hour' %}

with quarters as (
    select
        *,
        {{ each_integer(div('from_ds', 9000), div('to_ds - 1', 9000)) }} as quarter_number
    from (
        select
            intersection_id,
            log_date,
            cycle_length_s,
            {{ to_ds('started_at') }} as from_ds,
            {{ to_ds('ended_at') }} as to_ds
        from {{ in_window(ref('fct_plans')) }} as plans
    ) as spans
),

votes as (
    select
        days.intersection_id,
        days.fit,
        days.day_type,
        cast(quarters.quarter_number % 96 as integer) as quarter_hour,
        quarters.cycle_length_s,
        sum(
            days.weight * (
                least(quarters.to_ds, quarters.quarter_number * 9000 + 9000)
                - greatest(quarters.from_ds, quarters.quarter_number * 9000)
            )
        ) as weight,
        count(distinct case when days.own_type = days.day_type then days.log_date end) as n_own_days,
        max((days.own_type >= 5) = (days.day_type >= 5)) as is_like_day,
        count_if(days.own_type != days.day_type and days.own_type < 5) as n_other_weekdays
    from quarters
    inner join {{ ref('int_day_weights') }} as days
        on quarters.intersection_id = days.intersection_id and quarters.log_date = days.log_date
    where quarters.quarter_number * 9000 < days.cut_local_ds
    group by all
),

ranked as (
    select
        *,
        row_number() over (
            partition by {{ slot }}
            -- A plan that only Fridays have, and had twice, outvotes the other weekdays.
            order by day_type < 5 and n_own_days >= 2 and n_other_weekdays = 0 desc, weight desc, cycle_length_s asc
        ) as place
    from votes
),

winners as (
    select * from ranked
    where place = 1
)

-- A quarter hour never seen takes the plan of the nearest one that was.
select
    winners.intersection_id,
    winners.fit,
    winners.day_type,
    cast(wanted.quarter_hour as integer) as quarter_hour,
    cast(
        min(
            1000 * least(
                abs(winners.quarter_hour - wanted.quarter_hour),
                96 - abs(winners.quarter_hour - wanted.quarter_hour)
            ) + winners.cycle_length_s
        ) % 1000 as integer
    ) as cycle_length_s,
    max(winners.quarter_hour = wanted.quarter_hour and winners.is_like_day) as is_seen
from winners
cross join (select {{ each_integer(0, 95) }} as quarter_hour) as wanted
group by all
