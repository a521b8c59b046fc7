with stays as (
    select * from {{ nearby_days(ref('int_paired_intervals')) }} as nearby
),

hours as (
    -- Meeting by the hour keeps the join with disruptions an equality.
    select
        *,
        {{ each_integer(div('started_ds', 36000), div('ended_ds', 36000)) }} as hour_number
    from stays
    where ended_ds is not null
),

disruptions as (
    select
        *,
        {{ each_integer(div('first_ds', 36000), div('last_ds', 36000)) }} as hour_number
    from {{ nearby_days(ref('int_disruptions')) }} as nearby
),

disturbed as (
    select
        hours.intersection_id,
        hours.phase,
        hours.state,
        hours.started_ds,
        max(disruptions.reason = 'preemption') as is_preempted,
        -- A flash or a power loss explains the hole that it leaves.
        coalesce(
            min(case when disruptions.reason not in ('preemption', 'hole', 'lost_changes') then disruptions.reason end),
            min(nullif(disruptions.reason, 'preemption'))
        ) as reason
    from hours
    inner join disruptions
        on hours.intersection_id = disruptions.intersection_id and hours.hour_number = disruptions.hour_number
    where
        disruptions.last_ds >= hours.started_ds and disruptions.first_ds < hours.ended_ds
        and coalesce(disruptions.only_phase = hours.phase, true)
    group by hours.intersection_id, hours.phase, hours.state, hours.started_ds
)

select
    stays.intersection_id,
    stays.log_date,
    stays.phase,
    stays.state,
    {{ from_ds('stays.started_ds + stays.offset_ds') }} as started_at,
    {{ from_ds('stays.ended_ds + stays.offset_ds') }} as ended_at,
    {{ to_s('stays.ended_ds - stays.started_ds') }} as duration_s,
    coalesce(disturbed.reason, stays.fault) is null as is_valid,
    coalesce(disturbed.reason, stays.fault) as invalid_reason,
    coalesce(disturbed.is_preempted, false) as is_preempted,
    stays.started_ds,
    stays.ended_ds,
    stays.offset_ds
from stays
left join disturbed
    on
        stays.intersection_id = disturbed.intersection_id
        and stays.phase = disturbed.phase
        and stays.state = disturbed.state
        and stays.started_ds = disturbed.started_ds
