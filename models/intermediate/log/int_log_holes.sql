{% set hour_ds = 36000 %}
{% set window_ds = var('missed_cycle_window_ds') %}
{% set is_steady = 'abs(gap_ds - median_gap_ds) <= ' ~ var('steady_gap_tolerance_ds') %}

-- A log falls silent when rows are lost (a hole), but also when the signal rests with no traffic.
-- A silence is a hole unless it looks like a rest.
with silences as (
    select * from {{ pending_days(ref('int_log_silences')) }} as pending
),

intervals as (
    select * from {{ nearby_days(ref('int_paired_intervals')) }} as nearby
    where ended_ds is not null and {{ is_vehicle() }}
),

silent_intervals as (
    -- What each phase was showing when a silence began. A silence amid busy detectors is never a rest.
    -- Bucket by hour, so that this is an equi-join and not a range join.
    select
        interval_hours.*,
        silences.at_ds,
        silences.silence_ds
    from (
        select
            *,
            {{ each_integer(div('started_ds', hour_ds), div('ended_ds', hour_ds)) }} as hour_number
        from intervals
        where ended_ds - started_ds >= {{ var('min_quiet_silence_ds') }}
    ) as interval_hours
    inner join silences
        on
            interval_hours.intersection_id = silences.intersection_id
            and interval_hours.hour_number = {{ div('silences.at_ds', hour_ds) }}
    where
        silences.at_ds >= interval_hours.started_ds and silences.at_ds < interval_hours.ended_ds
        and not silences.is_busy
),

median_greens as (
    select
        *,
        100 * median_ds
        >= {{ var('main_street_green_percent') }} * max(median_ds) over (partition by intersection_id, log_date)
            as is_among_longest
    from {{ nearby_days(ref('int_median_intervals')) }} as medians
    where state = 'green' and {{ is_vehicle() }}
),

silent_phases as (
    -- dim_rings may be only the default layout, so the phases with the longest greens count as the
    -- main street too.
    select
        silent_intervals.*,
        coalesce(rings.is_coordinated, false) or coalesce(median_greens.is_among_longest, false) as is_main_street
    from silent_intervals
    left join {{ ref('dim_rings') }} as rings using (intersection_id, phase)
    left join median_greens using (intersection_id, log_date, phase)
),

possible_rests as (
    -- A signal never rests in yellow, and its colours carry on in order afterwards. It may rest in all
    -- red or in the main street's green for long, but in a side street's green only for a while.
    select
        intersection_id,
        at_ds
    from silent_phases
    group by intersection_id, at_ds
    having
        count_if(state = 'yellow') = 0
        and count(case when state != 'split' and invalid_reason = 'broken_order' then 1 end) = 0
        and coalesce(
            max(case when state != 'red' then is_main_street or silence_ds <= {{ var('max_side_street_rest_ds') }} end),
            true
        )
),

green_end_gaps as (
    -- Losing whole cycles leaves the colours in order, so it looks like a rest. To find it, take the time
    -- from each end of green to the next, around the silence. Do so for the phases that were green, and for
    -- the main street even if it was red, since its greens end more regularly than a side street's.
    select
        silent.intersection_id,
        silent.at_ds,
        silent.phase,
        greens.started_ds = silent.green_started_ds as is_across_silence,
        greens.ended_ds - lag(greens.ended_ds) over (
            partition by silent.intersection_id, silent.at_ds, silent.phase order by greens.ended_ds
        ) as gap_ds
    from intervals as greens
    inner join (
        select
            intersection_id,
            at_ds,
            phase,
            started_ds,
            ended_ds,
            -- The start of the first green to end after the silence.
            case when state = 'green' then started_ds else ended_ds end as green_started_ds,
            {{ each_integer(div('started_ds - ' ~ window_ds, hour_ds), div('ended_ds + ' ~ window_ds, hour_ds)) }}
                as nearby_hour
        from silent_phases
        where (state = 'green' or state = 'red' and is_main_street) and silence_ds <= {{ window_ds }}
    ) as silent
        on
            greens.intersection_id = silent.intersection_id
            and greens.phase = silent.phase
            and {{ div('greens.ended_ds', hour_ds) }} = silent.nearby_hour
    where
        greens.state = 'green'
        and greens.ended_ds between silent.started_ds - {{ window_ds }} and silent.ended_ds + {{ window_ds }}
),

median_gaps as (
    -- Under coordination this is the cycle length.
    select
        intersection_id,
        at_ds,
        phase,
        percentile_disc(0.5) within group (order by gap_ds) as median_gap_ds
    from green_end_gaps
    where gap_ds is not null
    group by intersection_id, at_ds, phase
),

missed_cycles as (
    select
        intersection_id,
        at_ds
    from green_end_gaps
    inner join median_gaps using (intersection_id, at_ds, phase)
    group by intersection_id, at_ds, phase
    having
        -- The gap across the silence rounds to three cycles or more, so at least two are missing.
        count_if(is_across_silence and 2 * gap_ds >= 5 * median_gap_ds) > 0
        -- Otherwise the signal was cycling steadily.
        and count_if({{ is_steady }}) >= {{ var('min_steady_gaps') }}
        and 100 * count_if({{ is_steady }}) >= {{ var('min_steady_gap_percent') }} * count(gap_ds)
        -- No gap rounds to two cycles. A signal that skips one cycle for lack of traffic may skip more.
        and count_if(2 * gap_ds > 3 * median_gap_ds and 2 * gap_ds < 5 * median_gap_ds) = 0
)

select
    intersection_id,
    silences.log_date,
    at_ds
from silences
left join (
    select * from possible_rests
    except
    select * from missed_cycles
) as rests using (intersection_id, at_ds)
where rests.at_ds is null
