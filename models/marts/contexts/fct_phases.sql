with intervals as (
    select * from {{ in_window(ref('fct_intervals')) }} as windowed
    where is_valid
),

clearances as (
    -- An overlap's yellow that follows no green of its own is the green arrow's, and may differ.
    select
        yellows.intersection_id,
        yellows.phase,
        'yellow' as part,
        yellows.ended_ds - yellows.started_ds as duration_ds,
        yellows.log_date
    from intervals as yellows
    left join intervals as greens
        on
            yellows.intersection_id = greens.intersection_id
            and yellows.phase = greens.phase
            and yellows.started_ds = greens.ended_ds
            and greens.state = 'green'
    where
        yellows.state = 'yellow' and (greens.phase is not null or not {{ is_overlap('yellows.phase') }})
        and (not yellows.is_preempted or {{ is_vehicle('yellows.phase') }})
    union all
    select
        splits.intersection_id,
        splits.phase,
        'red_clearance' as part,
        splits.ended_ds - yellows.ended_ds as duration_ds,
        splits.log_date
    from intervals as splits
    inner join intervals as greens
        on
            splits.intersection_id = greens.intersection_id
            and splits.phase = greens.phase
            and splits.started_ds = greens.started_ds
    inner join intervals as yellows
        on
            greens.intersection_id = yellows.intersection_id
            and greens.phase = yellows.phase
            and greens.ended_ds = yellows.started_ds
    where splits.state = 'split' and greens.state = 'green' and yellows.state = 'yellow'
),

votes as (
    -- Clearances are settings, not traffic: the commonest value of the latest days is the one.
    select
        clearances.intersection_id,
        clearances.phase,
        clearances.part,
        clearances.duration_ds,
        sum(cast(1 as bigint) << cast(greatest(
            20 + {{ day_number('clearances.log_date') }} - {{ day_number('windows.window_last_date') }}, 0
        ) as integer)) as weight
    from clearances
    inner join {{ ref('dim_intersections') }} as windows
        on clearances.intersection_id = windows.intersection_id
    where clearances.duration_ds < 1000
    group by all
),

modes as (
    select
        *,
        max(weight * 1000 + duration_ds) over (partition by intersection_id, phase, part) % 1000
            as usual_ds,
        50 * sum(weight) over (partition by intersection_id, phase, part order by duration_ds)
        > sum(weight) over (partition by intersection_id, phase, part) as is_past_shortest
    from votes
),

fixed as (
    select
        intersection_id,
        phase,
        max(case when part = 'yellow' then usual_ds end) as yellow_ds,
        max(case when part = 'red_clearance' then usual_ds end) as red_clearance_ds,
        min(case when part = 'red_clearance' and is_past_shortest then duration_ds end) as short_clearance_ds,
        floor(
            999 * cast(sum(case when part = 'yellow' and abs(duration_ds - usual_ds) <= 20 then weight end) as double)
            / sum(case when part = 'yellow' then weight end)
        ) / 1e3 as yellow_confidence
    from modes
    group by intersection_id, phase
),

greens as (
    select * from {{ with_masks('intervals') }} as masked
    where state = 'green'
),

edges as (
    {% for edge, sign in [('started_ds', 1), ('ended_ds', -1)] %}
        select
            intersection_id,
            {{ edge }} as at_ds,
            {{ sign }} * mask as green_change
        from greens
        where mask > 0
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

stages as (
    select
        intersection_id,
        greens,
        sum(length_ds) as length_ds
    from (
        select
            intersection_id,
            cast(sum(sum(green_change)) over in_order as bigint) as greens,
            (lead(at_ds) over in_order) - at_ds as length_ds
        from edges
        group by intersection_id, at_ds
        window in_order as (partition by intersection_id order by at_ds)
    ) as spans
    group by intersection_id, greens
),

phases as (
    select distinct
        intersection_id,
        phase,
        mask
    from greens
),

pairs as (
    -- Learned from the log, so that it also holds where the rings are unknown.
    select
        own.intersection_id,
        own.phase,
        other.phase as other_phase,
        other.mask as other_mask,
        sum(case when (stages.greens & own.mask) > 0 then stages.length_ds end)
            as own_ds,
        sum(case when (stages.greens & other.mask) > 0 then stages.length_ds end)
            as other_ds,
        sum(
            case
                when
                    (stages.greens & own.mask) > 0
                    and (stages.greens & other.mask) > 0
                    then stages.length_ds
                else 0
            end
        ) as together_ds
    from phases as own
    inner join phases as other on own.intersection_id = other.intersection_id
    inner join stages on own.intersection_id = stages.intersection_id
    group by all
),

conflicts as (
    select
        intersection_id,
        phase,
        sum(other_mask) as rivals,
        sum(case when other_phase <= 16 then {{ set_bit('other_phase - 1') }} end) as conflicts
    from pairs
    where 1000 * together_ds < least(own_ds, other_ds) and own_ds > 0 and other_ds > 0
    group by intersection_id, phase
)

select
    intersection_id,
    phase,
    {{ to_s('fixed.yellow_ds') }} as yellow_s,
    fixed.yellow_confidence,
    -- Where it depends on who goes next, only the shortest can be counted on.
    {{ to_s(
        'case when fixed.short_clearance_ds < fixed.red_clearance_ds - 5 then fixed.short_clearance_ds'
        ~ ' else coalesce(fixed.red_clearance_ds, 0) end'
    ) }} as red_clearance_s,
    cast(coalesce(conflicts.conflicts, 0) as integer) as conflicts,
    cast(coalesce(conflicts.rivals, 0) as bigint) as rivals
from phases
left join conflicts using (intersection_id, phase)
left join fixed using (intersection_id, phase)
