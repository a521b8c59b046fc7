{% set n = numbers() %}
{% set longest = var('longest_interval_ds') %}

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

following as (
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
    -- Within an instant a start beats an end, and the highest number the others.
    select
        following.intersection_id,
        following.mode,
        following.at_ds,
        min(following.log_date) as log_date,
        max(following.event_param) as event_param,
        min(following.next_begins_ds) as next_begins_ds,
        min(following.next_ends_ds) as next_ends_ds,
        following.at_ds + modes.limit_ds as limit_ds,
        following.at_ds + modes.evidence_ds as evidence_ds
    from following
    inner join {{ ref('modes') }} as modes on following.mode = modes.mode
    where following.meaning = 'begins'
    group by all
),

start_days as (
    select
        *,
        {{ each_integer(div('at_ds - ' ~ n.early_release_ds, n.day_ds), div('limit_ds', n.day_ds)) }} as utc_day
    from starts
),

signs as (
    -- The phases cycle again.
    select
        start_days.intersection_id,
        start_days.mode,
        start_days.at_ds,
        greens.at_ds as sign_ds
    from {{ nearby_days(ref('int_changes')) }} as greens
    inner join start_days
        on
            greens.intersection_id = start_days.intersection_id
            and {{ div('greens.at_ds', n.day_ds) }} = start_days.utc_day
    where
        greens.step = {{ n.green }} and {{ is_vehicle('greens.phase') }}
        and start_days.evidence_ds is not null and greens.at_ds >= start_days.evidence_ds
    union all
    -- The preempt's input went off, and stayed off. Some controllers log no exit after it.
    {% set over_ds = 'greatest(releases.at_ds, start_days.at_ds) + ' ~ n.release_ds %}
    select
        start_days.intersection_id,
        start_days.mode,
        start_days.at_ds,
        {{ over_ds }} as sign_ds
    from following as releases
    inner join start_days
        on
            releases.intersection_id = start_days.intersection_id
            and releases.mode = start_days.mode
            and releases.event_param = start_days.event_param
            and {{ div('releases.at_ds', n.day_ds) }} = start_days.utc_day
    where
        releases.meaning = 'released' and releases.at_ds >= start_days.at_ds - {{ n.early_release_ds }}
        and coalesce(releases.next_called_ds >= {{ over_ds }}, true)
),

spans as (
    select
        starts.*,
        least(starts.limit_ds, starts.next_begins_ds, starts.next_ends_ds, first_signs.sign_ds) as until_ds
    from starts
    left join (
        select
            intersection_id,
            mode,
            at_ds,
            min(sign_ds) as sign_ds
        from signs
        group by all
    ) as first_signs using (intersection_id, mode, at_ds)
)

select
    intersection_id,
    log_date,
    mode,
    at_ds,
    until_ds,
    -- In hindsight, an end event that did come shows that the mode outlasted the signs.
    case when next_ends_ds < least(next_begins_ds, at_ds + {{ longest }}) then next_ends_ds else until_ds end
        as ended_ds
from spans
