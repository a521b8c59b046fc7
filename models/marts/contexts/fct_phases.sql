with intervals as (
    select * from {{ in_window(ref('fct_intervals')) }} as windowed
    where is_valid
),

clearances as (
    -- Left out: an overlap's yellow that follows no green of its own. That one ends a green arrow in the
    -- same head, and may have another length.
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
    -- Clearances are controller settings, so the commonest value of the latest days is taken.
    select
        clearances.intersection_id,
        clearances.phase,
        clearances.part,
        clearances.duration_ds,
        sum(cast(power(2, greatest(
            {{ var('clearance_vote_days') }}
            + {{ day_number('clearances.log_date') }} - {{ day_number('windows.window_last_date') }}, 0
        )) as bigint)) as weight
    from clearances
    inner join {{ ref('dim_intersections') }} as windows
        on clearances.intersection_id = windows.intersection_id
    where clearances.duration_ds < {{ var('longest_clearance_ds') }}
    group by all
),

ranked as (
    select
        *,
        first_value(duration_ds) over (partition by intersection_id, phase, part order by weight desc, duration_ds desc)
            as commonest_ds,
        100 * sum(weight) over (partition by intersection_id, phase, part order by duration_ds)
        > {{ var('short_clearance_percent') }} * sum(weight) over (partition by intersection_id, phase, part)
            as is_past_shortest
    from votes
),

settings as (
    select
        intersection_id,
        phase,
        max(case when part = 'yellow' then commonest_ds end) as yellow_ds,
        max(case when part = 'red_clearance' then commonest_ds end) as red_clearance_ds,
        min(case when part = 'red_clearance' and is_past_shortest then duration_ds end) as short_clearance_ds,
        floor(
            {{ var('most_yellow_permille') }} * cast(sum(
                case when part = 'yellow' and abs(duration_ds - commonest_ds) <= {{ var('hit_ds') }} then weight end
            ) as double)
            / sum(case when part = 'yellow' then weight end)
        ) / 1e3 as yellow_confidence
    from ranked
    group by intersection_id, phase
),

phases as (
    select distinct
        intersection_id,
        phase
    from intervals
    where state = 'green'
),

conflicts as (
    select
        intersection_id,
        phase,
        sum(conflicting_mask) as rivals,
        sum(case when conflicting_phase <= 16 then {{ set_bit('conflicting_phase - 1') }} end) as conflicts
    from {{ pending_intersections(ref('int_conflicting_phases')) }} as pairs
    group by intersection_id, phase
)

select
    intersection_id,
    phase,
    {{ to_s('settings.yellow_ds') }} as yellow_s,
    settings.yellow_confidence,
    -- Where it varies with the phase that goes next, only the shortest can be counted on.
    {{ to_s(
        'case when settings.short_clearance_ds < settings.red_clearance_ds - ' ~ var('short_clearance_ds')
        ~ ' then settings.short_clearance_ds else coalesce(settings.red_clearance_ds, 0) end'
    ) }} as red_clearance_s,
    cast(coalesce(conflicts.conflicts, 0) as integer) as conflicts,
    cast(coalesce(conflicts.rivals, 0) as bigint) as rivals
from phases
left join conflicts using (intersection_id, phase)
left join settings using (intersection_id, phase)
