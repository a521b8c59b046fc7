{% set whole_second_ds = var('whole_second_tolerance_ds') %}
{% set position_ds = var('cycle_position_tolerance_ds') %}
{% set candidate = 'intersection_id, log_date, phase, cycle_length_s, position_s' %}
{% set length = 'intersection_id, log_date, cycle_length_s' %}

-- Under coordination, some phase's green ends once a cycle, always at the same position on the cycle
-- clock (seconds since midnight, modulo the cycle length). A candidate is a phase, a cycle length and
-- a position. This model finds the stretches of the day in which the log bears a candidate out.
with green_ends as (
    select distinct
        intersection_id,
        log_date,
        phase,
        at_ds + offset_ds as local_ds
    from {{ pending_days(ref('int_changes')) }} as changes
    where step = {{ numbers().yellow }} and is_seen and {{ is_vehicle() }}
    union all
    -- Ring samples show no end of green. The start of the next phase does as well, since it comes
    -- a fixed time later.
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
    from green_ends
),

whole_second_gaps as (
    -- A programmed cycle length is a whole number of seconds. Only gaps that really occur are tried as
    -- lengths, so a 130 s cycle is never taken for 65 s, although its positions fit that length too.
    select
        intersection_id,
        log_date,
        phase,
        local_ds,
        cast({{ div('gap_ds + 5', 10) }} as integer) as cycle_length_s
    from gaps
    where
        gap_ds between {{ var('min_inferred_cycle_ds') }} and {{ var('max_inferred_cycle_ds') }}
        and (gap_ds + {{ whole_second_ds }}) % 10 <= {{ 2 * whole_second_ds }}
),

candidates as (
    -- The position matters because a signal in transition, or running free with every phase at its
    -- maximum, can repeat a length too. Only coordination returns to the same position all day.
    select
        intersection_id,
        log_date,
        phase,
        cycle_length_s,
        {{ div(time_of_day_ds('local_ds') ~ ' % (10 * cycle_length_s)', 10) }} as position_s
    from whole_second_gaps
    group by all
    having count(*) >= {{ var('min_stretch_repeats') }}
),

ends_on_position as (
    -- The green ends in a candidate's second of the cycle, or close to it. One that also comes a single
    -- cycle after the phase's last end is a repeat.
    select
        candidates.*,
        gaps.local_ds,
        gaps.n_ends,
        abs(gaps.gap_ds - 10 * candidates.cycle_length_s) <= {{ var('cycle_repeat_tolerance_ds') }} as is_repeat
    from candidates
    inner join gaps
        on
            candidates.intersection_id = gaps.intersection_id
            and candidates.log_date = gaps.log_date
            and candidates.phase = gaps.phase
    -- Adding one cycle keeps the left side of the modulo from going negative.
    where (
        {{ time_of_day_ds('gaps.local_ds') }} - 10 * candidates.position_s
        + 10 * candidates.cycle_length_s + {{ position_ds }}
    ) % (10 * candidates.cycle_length_s) < {{ 10 + 2 * position_ds }}
),

pauses as (
    select
        *,
        local_ds - lag(local_ds) over (partition by {{ candidate }} order by local_ds) as pause_ds
    from ends_on_position
),

numbered_ends as (
    -- A signal that skips its side street, or falls out of step, is back on position within a few cycles.
    -- A longer pause starts a new stretch.
    select
        *,
        count(case when pause_ds > {{ (10 * var('max_cycles_off_position')) | int }} * cycle_length_s then 1 end)
            over (partition by {{ candidate }} order by local_ds) as stretch_number
    from pauses
),

stretches as (
    select
        {{ candidate }},
        min(case when is_repeat then local_ds - 10 * cycle_length_s end) as first_ds,
        max(case when is_repeat then local_ds end) as last_ds,
        count_if(is_repeat) as n_repeats,
        max(max(n_ends)) over (partition by intersection_id, log_date) as n_day_cycles,
        cast(sum(count_if(is_repeat)) over (partition by {{ candidate }}) as bigint) as n_day_repeats,
        sum(count(*)) over (partition by {{ candidate }}) as n_day_on_position
    from numbered_ends
    group by {{ candidate }}, stretch_number
),

repeated_stretches as (
    -- A free-running signal has a few repeats by chance, so ask for more than a few.
    select * from stretches
    where
        n_repeats >= {{ var('min_stretch_repeats') }}
        and 100 * n_day_repeats >= {{ var('min_repeat_percent') }} * n_day_on_position
        and n_day_repeats >= least(
            {{ var('min_day_repeats') }},
            greatest({{ var('short_log_min_repeats') }}, n_day_cycles / {{ var('short_log_cycles_per_repeat') }})
        )
),

repeats_anywhere as (
    select
        {{ length }},
        phase,
        count(*) as n
    from (select distinct {{ length }}, phase from repeated_stretches) as lengths
    inner join gaps using (intersection_id, log_date, phase)
    where abs(gaps.gap_ds - 10 * cycle_length_s) <= {{ var('cycle_repeat_tolerance_ds') }}
    group by {{ length }}, phase
),

clocked_lengths as (
    -- With every phase at its minimum, or at its maximum, a free-running signal repeats one length for
    -- much of the day. But it does so at one position after another.
    select
        {{ length }},
        max(100 * n_day_repeats >= {{ var('firm_repeat_percent') }} * n_day_on_position) as is_firm
    from repeated_stretches
    inner join repeats_anywhere using ({{ length }}, phase)
    group by {{ length }}
    having max(
        100 * n_day_repeats >= {{ var('min_same_position_percent') }} * repeats_anywhere.n
        or n_day_repeats >= {{ var('sure_day_repeats') }}
    )
),

unkept_lengths as (
    -- An actuated signal may favour a position on the clock and still go round as its traffic asks.
    -- Then few cycles have the length, and phases often come round again well within it.
    select {{ length }}
    from clocked_lengths
    inner join repeated_stretches using ({{ length }})
    inner join gaps using (intersection_id, log_date)
    where not clocked_lengths.is_firm and gaps.local_ds between first_ds + 1 and last_ds
    group by {{ length }}
    having
        100 * count_if(10 * gaps.gap_ds < {{ var('second_service_cycle_percent') }} * cycle_length_s)
        > {{ var('max_second_service_percent') }} * count(*)
),

kept_lengths as (
    select {{ length }} from clocked_lengths
    except
    select {{ length }} from unkept_lengths
)

select
    {{ candidate }},
    first_ds,
    last_ds,
    n_day_repeats
from repeated_stretches
-- A length close to a kept one is the same plan.
where exists (
    select 1 from kept_lengths
    where
        kept_lengths.intersection_id = repeated_stretches.intersection_id
        and kept_lengths.log_date = repeated_stretches.log_date
        and abs(kept_lengths.cycle_length_s - repeated_stretches.cycle_length_s) <= {{ var('same_plan_tolerance_s') }}
)
