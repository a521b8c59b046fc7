with paired as (
    select * from {{ nearby_days(ref('int_paired_intervals')) }} as nearby
),

interval_hours as (
    -- Bucket by hour, so that the join with disruptions is an equi-join and not a range join.
    select
        *,
        {{ each_integer(div('started_ds', 36000), div('ended_ds', 36000)) }} as hour_number
    from paired
    where ended_ds is not null
),

disruptions as (
    select
        *,
        {{ each_integer(div('first_ds', 36000), div('last_ds', 36000)) }} as hour_number
    from {{ nearby_days(ref('int_disruptions')) }} as nearby
),

disrupted as (
    select
        interval_hours.intersection_id,
        interval_hours.phase,
        interval_hours.state,
        interval_hours.started_ds,
        max(disruptions.reason = 'preemption') as is_preempted,
        -- Prefer the cause to its symptom: a flash or a power loss also leaves a hole in the log.
        -- Preemption is flagged apart, and does not make an interval invalid.
        coalesce(
            min(case when disruptions.reason not in ('preemption', 'hole', 'lost_changes') then disruptions.reason end),
            min(nullif(disruptions.reason, 'preemption'))
        ) as reason,
        -- A long yellow also makes a long clearance, and is named as the cause.
        max(disruptions.lost_changes_rule) as lost_changes_rule
    from interval_hours
    inner join disruptions
        on
            interval_hours.intersection_id = disruptions.intersection_id
            and interval_hours.hour_number = disruptions.hour_number
    where
        disruptions.last_ds >= interval_hours.started_ds and disruptions.first_ds < interval_hours.ended_ds
        and coalesce(disruptions.only_phase = interval_hours.phase, true)
    group by interval_hours.intersection_id, interval_hours.phase, interval_hours.state, interval_hours.started_ds
)

select
    paired.intersection_id,
    paired.log_date,
    paired.phase,
    paired.state,
    {{ from_ds('paired.started_ds + paired.offset_ds') }} as started_at,
    {{ from_ds('paired.ended_ds + paired.offset_ds') }} as ended_at,
    {{ to_s('paired.ended_ds - paired.started_ds') }} as duration_s,
    coalesce(disrupted.reason, paired.invalid_reason) is null as is_valid,
    coalesce(disrupted.reason, paired.invalid_reason) as invalid_reason,
    coalesce(disrupted.is_preempted, false) as is_preempted,
    paired.started_ds,
    paired.ended_ds,
    paired.offset_ds,
    case when disrupted.reason = 'lost_changes' then disrupted.lost_changes_rule end as lost_changes_rule
from paired
left join disrupted
    on
        paired.intersection_id = disrupted.intersection_id
        and paired.phase = disrupted.phase
        and paired.state = disrupted.state
        and paired.started_ds = disrupted.started_ds
