-- The cycle length comes from the controller's plan events where it logs them. Otherwise, or where the
-- greens plainly contradict those events, it is inferred from the times at which greens end.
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

nearest_evidence as (
    -- For every minute, the nearest minute before it and after it with an observed cycle length. A minute
    -- that has one itself is its own nearest, at a distance of 0.
    select
        minutes.*,
        {% for name, direction in [('before', 'asc'), ('after', 'desc')] %}
            {{ last_known('observed.cycle_length_s') }} over looking_{{ name }} as length_{{ name }},
            abs(
                minutes.minute_number - {{ last_known('observed.minute_number') }} over looking_{{ name }}
            ) as minutes_{{ name }}{{ ',' if not loop.last }}
        {% endfor %}
    from minutes
    left join {{ pending_days(ref('int_cycle_length_by_minute')) }} as observed
        on
            minutes.intersection_id = observed.intersection_id
            and minutes.log_date = observed.log_date
            and minutes.minute_number = observed.minute_number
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
    -- Fill the gaps between observed lengths. A minute that no rule fills is free running (0).
    select
        intersection_id,
        log_date,
        minute_number * 600 as local_ds,
        (last_minute + 1) * 600 as day_ended_ds,
        case when minutes_before = 0 then length_before end as observed_length_s,
        case
            -- The same length on both sides: the plan went on.
            when minutes_before + minutes_after <= {{ var('same_plan_gap_minutes') }} and length_before = length_after
                then length_after
            -- Just before a length is observed, the controller is in transition to that plan.
            when minutes_after <= {{ var('plan_lead_minutes') }} then length_after
            -- A short gap between two plans is shared between them.
            when minutes_before + minutes_after <= {{ var('plan_change_gap_minutes') }}
                then case
                    when minutes_after <= {{ var('plan_change_lead_minutes') }} then length_after else length_before
                end
            when minutes_before <= {{ var('plan_trail_minutes') }} then length_before
            -- A short gap at the end or the start of the day's log.
            when minutes_before + last_minute - minute_number <= {{ var('day_edge_gap_minutes') }} then length_before
            when minutes_after + minute_number - first_minute <= {{ var('day_edge_gap_minutes') }} then length_after
            else 0
        end as cycle_length_s
    from nearest_evidence
),

plan_events as (
    -- A plan is logged only when it changes, so the day before is read too: its last plan is still in force.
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

timeline as (
    -- The minutes and the plan events on one time axis.
    select
        coalesce(inferred.intersection_id, plan_events.intersection_id) as intersection_id,
        coalesce(inferred.log_date, plan_events.log_date) as log_date,
        coalesce(inferred.local_ds, plan_events.local_ds) as local_ds,
        inferred.day_ended_ds,
        inferred.observed_length_s,
        inferred.cycle_length_s as inferred_length_s,
        plan_events.logged_length_s,
        -- A cycle length that is logged with no pattern event ends free running.
        coalesce(plan_events.is_free, case when plan_events.logged_length_s > 0 then false end) as is_free
    from inferred
    full outer join plan_events
        on
            inferred.intersection_id = plan_events.intersection_id
            and inferred.log_date = plan_events.log_date
            and inferred.local_ds = plan_events.local_ds
),

filled_timeline as (
    -- Carry the latest logged and inferred values forward.
    -- The minutes and the plan events on one time axis.
    select
        intersection_id,
        log_date,
        local_ds,
        observed_length_s,
        count(coalesce(logged_length_s, cast(is_free as integer))) over in_order as plan_event_number,
        max(day_ended_ds) over in_order as day_ended_ds,
        {{ last_known('inferred_length_s') }} over in_order as inferred_length_s,
        case
            when {{ last_known('is_free') }} over in_order then 0
            else {{ last_known('logged_length_s') }} over in_order
        end as logged_length_s
    from timeline
    window in_order as (partition by intersection_id, log_date order by local_ds)
),

checked_timeline as (
    -- The minutes and the plan events on one time axis.
    -- If the greens show another length for long enough, a later plan event must have been lost, and the
    -- logged length is overruled. The exception is a multiple of the logged length, while that length
    -- is observed too: a plan that skips its side street in some cycles looks like that.
    select
        *,
        abs(inferred_length_s - logged_length_s) > {{ var('same_plan_tolerance_s') }}
        and count(observed_length_s) over (partition by intersection_id, log_date, plan_event_number, inferred_length_s)
        >= {{ var('overrule_logged_plan_minutes') }}
        and not (
            coalesce(inferred_length_s % nullif(logged_length_s, 0) = 0, false)
            and count(case when observed_length_s = logged_length_s then 1 end)
                over (partition by intersection_id, log_date, plan_event_number) > 0
        ) as is_contradicted
    from filled_timeline
),

chosen_lengths as (
    select
        intersection_id,
        log_date,
        local_ds,
        day_ended_ds,
        coalesce(case when not is_contradicted then logged_length_s end, inferred_length_s) as cycle_length_s,
        logged_length_s is not null and not is_contradicted as is_logged
    from checked_timeline
    -- Keep only this day's own times. An event whose time rounds up to midnight belongs to the next day.
    where inferred_length_s is not null and local_ds < day_ended_ds
),

compared_lengths as (
    select
        *,
        cycle_length_s = lag(cycle_length_s) over in_order
        and is_logged = lag(is_logged) over in_order as is_unchanged
    from chosen_lengths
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
from compared_lengths
where not coalesce(is_unchanged, false)
