with stays as (
    select * from {{ nearby_days(ref('int_stays')) }} as nearby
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
        {{ each_integer(div('at_ds - margin_ds', 36000), div('at_ds + margin_ds', 36000)) }} as hour_number
    from {{ nearby_days(ref('int_disruptions')) }} as nearby
),

meetings as (
    select
        hours.intersection_id,
        hours.phase,
        hours.state,
        hours.started_ds,
        coalesce(hours.fault = 'broken_order', false) as is_broken,
        disruptions.at_ds,
        disruptions.reason,
        disruptions.silence_ds
    from hours
    inner join disruptions
        on hours.intersection_id = disruptions.intersection_id and hours.hour_number = disruptions.hour_number
    where
        disruptions.at_ds + disruptions.margin_ds >= hours.started_ds
        and disruptions.at_ds - disruptions.margin_ds < hours.ended_ds
),

rests as (
    -- A silence is a signal at rest if every phase carries on in order after it, none is in
    -- yellow, and a green holds: on the main street, or for at most ten minutes elsewhere.
    select
        meetings.intersection_id,
        meetings.at_ds
    from meetings
    left join {{ ref('dim_rings') }} as rings
        on meetings.intersection_id = rings.intersection_id and meetings.phase = rings.phase
    where meetings.reason = 'silence'
    group by meetings.intersection_id, meetings.at_ds
    having
        count_if(meetings.state = 'yellow') = 0
        and count_if(meetings.state != 'split' and meetings.is_broken) = 0
        and count_if(
            meetings.state != 'red'
            and (coalesce(rings.is_coordinated, false) or meetings.silence_ds <= 6000)
        ) > 0
),

disturbed as (
    select
        meetings.intersection_id,
        meetings.phase,
        meetings.state,
        meetings.started_ds,
        max(meetings.reason = 'preemption') as is_preempted,
        min(
            case meetings.reason
                when 'preemption' then null
                when 'silence' then case when rests.at_ds is null then 'hole' end
                else meetings.reason
            end
        ) as reason
    from meetings
    left join rests
        on meetings.intersection_id = rests.intersection_id and meetings.at_ds = rests.at_ds
    group by meetings.intersection_id, meetings.phase, meetings.state, meetings.started_ds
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
