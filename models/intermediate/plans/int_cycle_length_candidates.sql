with ends as (
    select distinct
        intersection_id,
        log_date,
        phase,
        at_ds + offset_ds as local_ds
    from {{ pending_days(ref('int_changes')) }} as changes
    where step = {{ numbers().yellow }} and is_seen and {{ is_vehicle() }}
    union all
    -- Ring samples show no end of green, but the next phase starts a fixed time after it.
    select
        intersection_id,
        log_date,
        phase,
        at_ds + offset_ds as local_ds
    from {{ pending_days(ref('int_ring_changes')) }} as changes
    where phase > 0 and is_seen
),

gaps as (
    select
        *,
        local_ds - lag(local_ds) over (
            partition by intersection_id, log_date, phase order by local_ds
        ) as gap_ds,
        count(*) over (partition by intersection_id, log_date, phase) as n_ends
    from ends
),

beats as (
    -- A beat is a green that ends a whole number of seconds after the phase's last one. Only
    -- gaps that occur propose a length, so a divisor of the true one is never tried.
    select
        intersection_id,
        log_date,
        phase,
        local_ds,
        cast({{ div('gap_ds + 5', 10) }} as integer) as cycle_length_s
    from gaps
    where gap_ds between 300 and 5100 and (gap_ds + 3) % 10 <= 6
),

places as (
    -- Coordination returns to one place on the cycle clock all day. A transition or a free
    -- signal at its limits can repeat a length too, but each time at another place.
    select
        intersection_id,
        log_date,
        phase,
        cycle_length_s,
        {{ div(time_of_day_ds('local_ds') ~ ' % (10 * cycle_length_s)', 10) }} as place_s
    from beats
    group by all
    having count(*) >= 2
),

hits as (
    select
        places.*,
        gaps.local_ds,
        gaps.n_ends,
        abs(gaps.gap_ds - 10 * places.cycle_length_s) <= 10 as is_beat
    from places
    inner join gaps
        on
            places.intersection_id = gaps.intersection_id
            and places.log_date = gaps.log_date
            and places.phase = gaps.phase
    where ({{ time_of_day_ds('gaps.local_ds') }} - 10 * places.place_s + 10 * places.cycle_length_s + 10)
        % (10 * places.cycle_length_s) < 30
),

{% set rhythm = 'intersection_id, log_date, phase, cycle_length_s, place_s' %}

pauses as (
    select
        *,
        local_ds - lag(local_ds) over (partition by {{ rhythm }} order by local_ds) as pause_ds
    from hits
),

runs as (
    -- A signal that skips its side street, or falls out of step, is back within a few cycles.
    select
        *,
        count(case when pause_ds > 55 * cycle_length_s then 1 end)
            over (partition by {{ rhythm }} order by local_ds) as run
    from pauses
),

spans as (
    select
        {{ rhythm }},
        min(case when is_beat then local_ds - 10 * cycle_length_s end) as first_ds,
        max(case when is_beat then local_ds end) as last_ds,
        count_if(is_beat) as n_beats,
        max(max(n_ends)) over (partition by intersection_id, log_date) as n_cycles,
        cast(sum(count_if(is_beat)) over (partition by {{ rhythm }}) as bigint) as n_day_beats,
        sum(count(*)) over (partition by {{ rhythm }}) as n_day_hits
    from runs
    group by {{ rhythm }}, run
)

select
    {{ rhythm }},
    first_ds,
    last_ds,
    n_day_beats
from spans
-- Chance gives a free signal a few beats. Ask for ten, or in a short log for a third of it.
where n_beats >= 2 and 5 * n_day_beats >= n_day_hits and n_day_beats >= least(10, greatest(3, n_cycles / 3))
