{% set hour_ds, near_ds = 36000, 18000 %}

with silences as (
    select * from {{ pending_days(ref('int_log_silences')) }} as pending
),

stays as (
    select * from {{ nearby_days(ref('int_paired_intervals')) }} as nearby
    where ended_ds is not null and {{ is_vehicle() }}
),

meetings as (
    -- Meeting by the hour keeps the join an equality.
    select
        hours.*,
        silences.at_ds,
        silences.silence_ds
    from (
        select
            *,
            {{ each_integer(div('started_ds', hour_ds), div('ended_ds', hour_ds)) }} as hour_number
        from stays
        where ended_ds - started_ds >= 1200
    ) as hours
    inner join silences
        on
            hours.intersection_id = silences.intersection_id
            and hours.hour_number = {{ div('silences.at_ds', hour_ds) }}
    where silences.at_ds >= hours.started_ds and silences.at_ds < hours.ended_ds and not silences.is_busy
),

main_greens as (
    -- Where the rings do not say which street is the main one, its long greens do.
    select
        *,
        5 * usual_ds >= 4 * max(usual_ds) over (partition by intersection_id, log_date) as is_longest
    from {{ nearby_days(ref('int_median_intervals')) }} as usual
    where state = 'green' and {{ is_vehicle() }}
),

streets as (
    select
        meetings.*,
        coalesce(rings.is_coordinated, false) or coalesce(main_greens.is_longest, false) as is_main
    from meetings
    left join {{ ref('dim_rings') }} as rings using (intersection_id, phase)
    left join main_greens using (intersection_id, log_date, phase)
),

rests as (
    -- A signal at rest carries on in order afterwards, and shows no yellow. It rests in red, in the
    -- main street's green, or for at most ten minutes in another.
    select
        intersection_id,
        at_ds
    from streets
    group by intersection_id, at_ds
    having
        count_if(state = 'yellow') = 0
        and count(case when state != 'split' and fault = 'broken_order' then 1 end) = 0
        and coalesce(max(case when state != 'red' then is_main or silence_ds <= 6000 end), true)
),

neighbours as (
    -- The ends of green in the half hour around a silence, of each phase that is green in it and of
    -- the main street, which keeps the beat when a side street's ends do not.
    select
        around.intersection_id,
        around.at_ds,
        around.phase,
        greens.started_ds = around.green_started_ds as is_own,
        greens.ended_ds - lag(greens.ended_ds) over (
            partition by around.intersection_id, around.at_ds, around.phase order by greens.ended_ds
        ) as gap_ds
    from stays as greens
    inner join (
        select
            intersection_id,
            at_ds,
            phase,
            started_ds,
            ended_ds,
            case when state = 'green' then started_ds else ended_ds end as green_started_ds,
            {{ each_integer(div('started_ds - ' ~ near_ds, hour_ds), div('ended_ds + ' ~ near_ds, hour_ds)) }}
                as near_hour
        from streets
        where (state = 'green' or state = 'red' and is_main) and silence_ds <= {{ near_ds }}
    ) as around
        on
            greens.intersection_id = around.intersection_id
            and greens.phase = around.phase
            and {{ div('greens.ended_ds', hour_ds) }} = around.near_hour
    where
        greens.state = 'green'
        and greens.ended_ds between around.started_ds - {{ near_ds }} and around.ended_ds + {{ near_ds }}
),

beats as (
    select
        intersection_id,
        at_ds,
        phase,
        percentile_disc(0.5) within group (order by gap_ds) as beat_ds
    from neighbours
    where gap_ds is not null
    group by intersection_id, at_ds, phase
),

missed_cycles as (
    -- A plan that kept its beat, and never skipped one cycle, does not skip two or more at once.
    select
        intersection_id,
        at_ds
    from neighbours
    inner join beats using (intersection_id, at_ds, phase)
    group by intersection_id, at_ds, phase
    having
        count_if(is_own and 2 * gap_ds >= 5 * beat_ds) > 0
        and count_if(abs(gap_ds - beat_ds) <= 30) >= greatest(8, 0.6 * count(gap_ds))
        and count_if(2 * gap_ds > 3 * beat_ds and 2 * gap_ds < 5 * beat_ds) = 0
)

select
    intersection_id,
    silences.log_date,
    at_ds
from silences
left join (
    select * from rests
    except
    select * from missed_cycles
) as rested using (intersection_id, at_ds)
where rested.at_ds is null
