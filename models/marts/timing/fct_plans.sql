with days as (
    select
        intersection_id,
        log_date,
        {{ div(to_ms('first_minute_at'), 60000) }} as first_minute,
        least({{ div(to_ms('last_minute_at'), 60000) }} + 1, day_number * 1440 + 1439) as last_minute
    from {{ pending_days(ref('int_days')) }} as days
),

minutes as (
    select
        *,
        {{ each_integer('first_minute', 'last_minute') }} as minute_number
    from days
),

neighbours as (
    select
        minutes.*,
        {% for name, direction in [('before', 'asc'), ('after', 'desc')] %}
            {{ last_known('claims.cycle_length_s') }} over looking_{{ name }} as length_{{ name }},
            abs(
                minutes.minute_number - {{ last_known('claims.minute_number') }} over looking_{{ name }}
            ) as minutes_{{ name }}{{ ',' if not loop.last }}
        {% endfor %}
    from minutes
    left join {{ pending_days(ref('int_cycle_length_by_minute')) }} as claims
        on
            minutes.intersection_id = claims.intersection_id
            and minutes.log_date = claims.log_date
            and minutes.minute_number = claims.minute_number
    window
        looking_before as (
            partition by minutes.intersection_id, minutes.log_date order by minutes.minute_number
        ),
        looking_after as (
            partition by minutes.intersection_id, minutes.log_date
            order by minutes.minute_number desc
        )
),

inferred as (
    select
        intersection_id,
        log_date,
        minute_number * 600 as local_ds,
        (last_minute + 1) * 600 as day_ended_ds,
        case when minutes_before = 0 then length_before end as claimed_length_s,
        case
            when minutes_before + minutes_after <= 90 and length_before = length_after
                then length_after
            -- The minutes before a plan's rhythm shows are the transition into it.
            when minutes_after <= 5 then length_after
            when minutes_before + minutes_after <= 45
                then case when minutes_after <= 12 then length_after else length_before end
            when minutes_before <= 2 then length_before
            when minutes_before + last_minute - minute_number <= 20 then length_before
            when minutes_after + minute_number - first_minute <= 20 then length_after
            else 0
        end as cycle_length_s
    from neighbours
),

notices as (
    -- A plan is logged on change only, so yesterday's last notice holds from midnight.
    select
        days.intersection_id,
        days.log_date,
        events.at_ds + events.offset_ds as local_ds,
        max(case when events.meaning = 'cycle_length' then events.event_param end)
        + coalesce(max(case when events.meaning = 'cycle_length_above_255' then events.event_param end), 0)
            as logged_length_s,
        max(case events.meaning when 'free_pattern' then true when 'pattern' then false end) as is_free
    from {{ events_about('plan', nearby_days(ref('int_events'))) }} as events
    inner join days
        on
            events.intersection_id = days.intersection_id
            and events.log_date between days.log_date - 1 and days.log_date
    group by days.intersection_id, days.log_date, events.at_ds + events.offset_ds
),

news as (
    select
        coalesce(inferred.intersection_id, notices.intersection_id) as intersection_id,
        coalesce(inferred.log_date, notices.log_date) as log_date,
        coalesce(inferred.local_ds, notices.local_ds) as local_ds,
        inferred.day_ended_ds,
        inferred.claimed_length_s,
        inferred.cycle_length_s as inferred_length_s,
        notices.logged_length_s,
        -- A new length with no word on the pattern ends free running.
        coalesce(notices.is_free, case when notices.logged_length_s > 0 then false end) as is_free
    from inferred
    full outer join notices
        on
            inferred.intersection_id = notices.intersection_id
            and inferred.log_date = notices.log_date
            and inferred.local_ds = notices.local_ds
),

known as (
    select
        intersection_id,
        log_date,
        local_ds,
        claimed_length_s,
        count(coalesce(logged_length_s, cast(is_free as integer))) over in_order as notice,
        max(day_ended_ds) over in_order as day_ended_ds,
        {{ last_known('inferred_length_s') }} over in_order as inferred_length_s,
        case
            when {{ last_known('is_free') }} over in_order then 0
            else {{ last_known('logged_length_s') }} over in_order
        end as logged_length_s
    from news
    window in_order as (partition by intersection_id, log_date order by local_ds)
),

checked as (
    -- A notice gives way to a rhythm that has contradicted it for 20 minutes: a later one was lost.
    -- But a plan that skips its side street also beats at multiples of its own length.
    select
        *,
        abs(inferred_length_s - logged_length_s) > 2
        and count(claimed_length_s) over (partition by intersection_id, log_date, notice, inferred_length_s) >= 20
        and not (
            coalesce(inferred_length_s % nullif(logged_length_s, 0) = 0, false)
            and count(case when claimed_length_s = logged_length_s then 1 end)
                over (partition by intersection_id, log_date, notice) > 0
        ) as is_contradicted
    from known
),

states as (
    select
        intersection_id,
        log_date,
        local_ds,
        day_ended_ds,
        coalesce(case when not is_contradicted then logged_length_s end, inferred_length_s) as cycle_length_s,
        logged_length_s is not null and not is_contradicted as is_logged
    from checked
    -- A time that rounds up to midnight belongs to the next day.
    where inferred_length_s is not null and local_ds < day_ended_ds
),

starts as (
    select
        *,
        cycle_length_s = lag(cycle_length_s) over in_order
        and is_logged = lag(is_logged) over in_order as is_unchanged
    from states
    window in_order as (partition by intersection_id, log_date order by local_ds)
)

select
    intersection_id,
    log_date,
    {{ from_ds('local_ds') }} as started_at,
    {{ from_ds(
        'coalesce(lead(local_ds) over (partition by intersection_id, log_date order by local_ds), day_ended_ds)'
    ) }} as ended_at,
    cycle_length_s,
    case when is_logged then 'logged' else 'inferred' end as source
from starts
where not coalesce(is_unchanged, false)
