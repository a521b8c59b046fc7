{% set slot_ds = var('slot_ds') %}
{% set n_slots = numbers().day_ds // slot_ds %}

with plan_slots as (
    select
        *,
        {{ each_integer(div('from_ds', slot_ds), div('to_ds - 1', slot_ds)) }} as slot_number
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

timed_slots as (
    -- A day's plans also span the holes in its log, as free running. Valid intervals do not.
    select distinct
        intersection_id,
        slot_number
    from (
        select
            intersection_id,
            {{ each_integer(div('started_ds + offset_ds', slot_ds), div('ended_ds + offset_ds - 1', slot_ds)) }}
                as slot_number
        from {{ in_window(ref('fct_intervals'), days_before=1) }} as intervals
        where is_valid and ended_ds > started_ds and {{ is_vehicle() }}
    ) as touched
),

votes as (
    -- Each logged day votes for a cycle length by how much of the slot it ran that length.
    select
        days.intersection_id,
        days.fit,
        days.day_type,
        cast(plan_slots.slot_number % {{ n_slots }} as integer) as quarter_hour,
        plan_slots.cycle_length_s,
        timed_slots.slot_number is not null as is_timed,
        sum(
            days.weight * (
                least(plan_slots.to_ds, (plan_slots.slot_number + 1) * {{ slot_ds }})
                - greatest(plan_slots.from_ds, plan_slots.slot_number * {{ slot_ds }})
            )
        ) as weight,
        count(distinct case when days.logged_day_type = days.day_type then days.log_date end) as n_own_days,
        max({{ day_kind('days.logged_day_type') }} = {{ day_kind('days.day_type') }}) as is_same_kind_of_day,
        count_if(days.logged_day_type != days.day_type and days.logged_day_type < 5) as n_other_weekdays
    from plan_slots
    inner join {{ ref('int_day_weights') }} as days
        on plan_slots.intersection_id = days.intersection_id and plan_slots.log_date = days.log_date
    left join timed_slots
        on plan_slots.intersection_id = timed_slots.intersection_id and plan_slots.slot_number = timed_slots.slot_number
    where plan_slots.slot_number * {{ slot_ds }} < days.training_end_local_ds
    group by all
),

ranked as (
    select
        *,
        max(is_timed and is_same_kind_of_day) over (partition by intersection_id, fit, day_type, quarter_hour)
            as is_seen,
        row_number() over (
            partition by intersection_id, fit, day_type, quarter_hour
            order by
                is_timed desc,
                -- A plan that only Fridays run, and have run more than once, outvotes the other weekdays.
                day_type < 5 and n_own_days >= {{ var('own_plan_days') }} and n_other_weekdays = 0 desc,
                weight desc,
                cycle_length_s asc
        ) as place
    from votes
),

distances as (
    -- From every slot of the day to every logged one, across midnight if that is shorter.
    select
        ranked.*,
        cast(wanted.quarter_hour as integer) as wanted_quarter_hour,
        least(
            abs(ranked.quarter_hour - wanted.quarter_hour),
            {{ n_slots }} - abs(ranked.quarter_hour - wanted.quarter_hour)
        ) as distance
    from ranked
    cross join (select {{ each_integer(0, n_slots - 1) }} as quarter_hour) as wanted
    where ranked.place = 1
)

-- A slot that was never logged takes the length of the nearest one that was.
select
    intersection_id,
    fit,
    day_type,
    wanted_quarter_hour as quarter_hour,
    {{ best('cycle_length_s', '-distance', '-cycle_length_s') }} as cycle_length_s,
    max(distance = 0 and is_seen) as is_seen
from distances
group by intersection_id, fit, day_type, wanted_quarter_hour
