{% set n = numbers() %}
{% set longest = var('longest_interval_ds') %}

-- A mode lasts from its start event to its end event. The end event may be lost, so a mode also ends
-- at evidence that the signal is back to normal, or at the time limit in the modes seed.
with events as (
    select distinct
        intersection_id,
        log_date,
        at_ds,
        event_param,
        mode,
        meaning
    from {{ events_about('mode', nearby_days(ref('int_events'))) }} as logged
),

events_with_next as (
    -- The mode's next start and next end, both strictly later, and the next call of the same preempt.
    select
        *,
        {% for meaning, frame in [('begins', '1 preceding'), ('ends', '1 preceding'), ('called', 'current row')] %}
            min(case when meaning = '{{ meaning }}' then at_ds end) over (
                partition by intersection_id, mode{{ ', event_param' if meaning == 'called' }} order by at_ds desc
                range between unbounded preceding and {{ frame }}
            ) as next_{{ meaning }}_ds{{ ',' if not loop.last }}
        {% endfor %}
    from events
),

starts as (
    -- An end at the very instant of a start does not end it. Of several preempts that start at one
    -- instant, the one with the highest number is followed.
    select
        events_with_next.intersection_id,
        events_with_next.mode,
        events_with_next.at_ds,
        min(events_with_next.log_date) as log_date,
        max(events_with_next.event_param) as event_param,
        min(events_with_next.next_begins_ds) as next_begins_ds,
        min(events_with_next.next_ends_ds) as next_ends_ds,
        events_with_next.at_ds + modes.limit_ds as limit_ds,
        events_with_next.at_ds + modes.evidence_ds as evidence_ds
    from events_with_next
    inner join {{ ref('modes') }} as modes on events_with_next.mode = modes.mode
    where events_with_next.meaning = 'begins'
    group by all
),

start_days as (
    -- Bucket by day, so that the joins below are equi-joins and not range joins.
    select
        *,
        {{ each_integer(div('at_ds - ' ~ var('early_release_ds'), n.day_ds), div('limit_ds', n.day_ds)) }} as utc_day
    from starts
),

end_evidence as (
    -- A vehicle phase turns green, late enough after the start to show that the signal is cycling again.
    select
        start_days.intersection_id,
        start_days.mode,
        start_days.at_ds,
        greens.at_ds as normal_ds
    from {{ nearby_days(ref('int_changes')) }} as greens
    inner join start_days
        on
            greens.intersection_id = start_days.intersection_id
            and {{ div('greens.at_ds', n.day_ds) }} = start_days.utc_day
    where
        greens.step = {{ n.green }} and {{ is_vehicle('greens.phase') }}
        and start_days.evidence_ds is not null and greens.at_ds >= start_days.evidence_ds
    union all
    -- The preempt's input went off and was not called again soon. Some controllers log no exit event.
    {% set over_ds = 'greatest(releases.at_ds, start_days.at_ds) + ' ~ var('release_ds') %}
    select
        start_days.intersection_id,
        start_days.mode,
        start_days.at_ds,
        {{ over_ds }} as normal_ds
    from events_with_next as releases
    inner join start_days
        on
            releases.intersection_id = start_days.intersection_id
            and releases.mode = start_days.mode
            and releases.event_param = start_days.event_param
            and {{ div('releases.at_ds', n.day_ds) }} = start_days.utc_day
    where
        releases.meaning = 'released' and releases.at_ds >= start_days.at_ds - {{ var('early_release_ds') }}
        and coalesce(releases.next_called_ds >= {{ over_ds }}, true)
),

spans as (
    select
        starts.*,
        least(starts.limit_ds, starts.next_begins_ds, starts.next_ends_ds, first_evidence.normal_ds) as until_ds
    from starts
    left join (
        select
            intersection_id,
            mode,
            at_ds,
            min(normal_ds) as normal_ds
        from end_evidence
        group by all
    ) as first_evidence using (intersection_id, mode, at_ds)
)

select
    intersection_id,
    log_date,
    mode,
    at_ds,
    until_ds,
    -- until_ds uses only what was known at the time, as a live prediction must. Training can look ahead:
    -- if the end event did come later, the mode lasted until then.
    case when next_ends_ds < least(next_begins_ds, at_ds + {{ longest }}) then next_ends_ds else until_ds end
        as ended_ds
from spans
