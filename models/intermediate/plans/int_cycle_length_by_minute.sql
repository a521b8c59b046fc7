{% set day = 'intersection_id, log_date' %}
{% set min_minutes = var('min_plan_minutes') %}
{% set tolerance_s = var('same_plan_tolerance_s') %}

with candidate_minutes as (
    -- The minutes of each stretch, with both its ends rounded to the nearest minute.
    select
        *,
        {{ each_integer(div('first_ds + 300', 600), div('last_ds + 300', 600) ~ ' - 1') }} as minute_number
    from {{ pending_days(ref('int_cycle_length_candidates')) }} as candidates
),

best_lengths as (
    -- Where candidates overlap, take the one with the most repeats that day, and on a tie the shorter.
    -- So a 130 s cycle wins over the 260 s that appears when a phase is skipped every other cycle.
    select
        {{ day }},
        minute_number,
        cycle_length_s
    from (
        select
            {{ day }},
            minute_number,
            cycle_length_s,
            row_number() over (
                partition by {{ day }}, minute_number order by max(n_day_repeats) desc, cycle_length_s asc
            ) as preference
        from candidate_minutes
        group by {{ day }}, minute_number, cycle_length_s
    ) as ranked
    where preference = 1
),

day_lengths as (
    -- Rank 1 is the length that holds the most minutes of the day.
    select
        {{ day }},
        cycle_length_s,
        row_number() over (partition by {{ day }} order by count(*) desc, cycle_length_s desc) as length_rank
    from best_lengths
    group by {{ day }}, cycle_length_s
),

merged_minutes as (
    -- A cycle that is not a whole number of seconds shows up as two or three neighbouring lengths.
    -- Replace each length by the most common one near it. From here on its rank stands for it.
    select
        {{ day }},
        best_lengths.minute_number,
        merged_lengths.length_rank
    from best_lengths
    inner join (
        select
            {{ day }},
            cycle_length_s,
            min(length_rank) over (
                partition by {{ day }} order by cycle_length_s
                range between {{ tolerance_s }} preceding and {{ tolerance_s }} following
            ) as length_rank
        from day_lengths
    ) as merged_lengths using ({{ day }}, cycle_length_s)
),

numbered_minutes as (
    select
        *,
        -- Gaps and islands: this difference is constant until another length intervenes.
        row_number() over (partition by {{ day }} order by minute_number)
        - row_number() over (partition by {{ day }}, length_rank order by minute_number) as stretch_number,
        min(length_rank) over (
            partition by {{ day }} order by minute_number
            range between {{ min_minutes }} preceding and {{ min_minutes }} following
        ) as best_rank_nearby
    from merged_minutes
),

flagged_minutes as (
    -- Plans are not run for just a few minutes. A short stretch near a more common length is noise.
    select
        *,
        count(*) over stretch < {{ min_minutes }} and min(best_rank_nearby) over stretch < length_rank as is_noise
    from numbered_minutes
    window stretch as (partition by {{ day }}, length_rank, stretch_number)
)

select
    {{ day }},
    flagged_minutes.minute_number,
    day_lengths.cycle_length_s
from flagged_minutes
inner join day_lengths using ({{ day }}, length_rank)
where not flagged_minutes.is_noise
