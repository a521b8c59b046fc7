{% set day = 'intersection_id, log_date' %}
{# A plan is not run for less than this, in minutes. #}
{% set brief = 15 %}

with covered_minutes as (
    select
        *,
        {{ each_integer(div('first_ds + 300', 600), div('last_ds + 300', 600) ~ ' - 1') }} as minute_number
    from {{ pending_days(ref('int_cycle_length_candidates')) }} as rhythms
),

winners as (
    -- The rhythm with the most beats wins a minute, so 130 s beats the 260 s of skipped cycles.
    select
        intersection_id,
        log_date,
        minute_number,
        cast(999 - max(n_day_beats * 1000 + 999 - cycle_length_s) % 1000 as integer)
            as cycle_length_s
    from covered_minutes
    group by intersection_id, log_date, minute_number
),

lengths as (
    select
        {{ day }},
        cycle_length_s,
        -- Ranks the day's lengths by their minutes, and holds the length in its last digits.
        count(*) * 1000 + cycle_length_s as standing
    from winners
    group by {{ day }}, cycle_length_s
),

merged as (
    -- Lengths within 2 s of each other are one plan, whose cycle is no whole number of seconds.
    select
        {{ day }},
        winners.minute_number,
        near.standing
    from winners
    inner join (
        select
            {{ day }},
            cycle_length_s,
            max(standing) over (
                partition by {{ day }} order by cycle_length_s range between 2 preceding and 2 following
            ) as standing
        from lengths
    ) as near using ({{ day }}, cycle_length_s)
),

stretches as (
    select
        *,
        row_number() over (partition by {{ day }} order by minute_number)
        - row_number() over (partition by {{ day }}, standing order by minute_number) as stretch,
        max(standing) over (
            partition by {{ day }} order by minute_number range between {{ brief }} preceding and {{ brief }} following
        ) as strongest_near
    from merged
),

judged as (
    select
        *,
        count(*) over own < {{ brief }} and max(strongest_near) over own > standing as is_stray
    from stretches
    window own as (partition by {{ day }}, standing, stretch)
)

select
    {{ day }},
    minute_number,
    cast(standing % 1000 as integer) as cycle_length_s
from judged
where not is_stray
