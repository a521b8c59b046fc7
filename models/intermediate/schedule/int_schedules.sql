{% set plan = 'intersection_id, fit, cycle_length_s' %}

with green_ends as (
    select * from {{ pending_intersections(ref('int_anchor_ends')) }} as pending
),

anchor_seconds as (
    select
        {{ plan }},
        phase,
        second_s,
        sum(n) as n
    from green_ends
    group by all
),

peaks as (
    -- Plans of one length may have different offsets, so there can be several such seconds: each
    -- one at which more greens end than at any second near it.
    select
        {{ plan }},
        phase,
        own.second_s as anchor_s
    from anchor_seconds as own
    inner join anchor_seconds as near using ({{ plan }}, phase)
    where
        (near.second_s - own.second_s + {{ var('anchor_separation_s') }} + cycle_length_s) % cycle_length_s
        <= {{ 2 * var('anchor_separation_s') }}
    group by {{ plan }}, phase, own.second_s
    having {{ best('near.second_s', 'near.n', '-near.second_s') }} = own.second_s
),

peak_seconds as (
    select distinct
        {{ plan }},
        phase,
        anchor_s,
        (anchor_s + misses.miss_s + cycle_length_s) % cycle_length_s as second_s
    from peaks
    cross join (
        select {{ each_integer(-var('anchor_tolerance_s'), var('anchor_tolerance_s')) }} as miss_s
    ) as misses
),

sightings as (
    select
        {{ plan }},
        peak_seconds.anchor_s,
        days.day_type,
        green_ends.quarter_hour,
        sum(days.weight * green_ends.n) as weight
    from green_ends
    inner join peak_seconds using ({{ plan }}, phase, second_s)
    inner join {{ ref('int_day_weights') }} as days using (intersection_id, fit, log_date)
    group by all
),

slots as (
    select * from {{ pending_intersections(ref('int_scheduled_lengths')) }} as lengths
),

votes as (
    -- Greens in the nearby slots decide. Those of the rest of the day break ties and fill gaps.
    select
        {{ plan }},
        day_type,
        slots.quarter_hour,
        sightings.anchor_s,
        sum(
            sightings.weight * case
                when abs(sightings.quarter_hour - slots.quarter_hour) <= {{ var('nearby_slots') }}
                    then {{ var('nearby_slot_vote') }}
                else 1
            end
        ) as weight
    from slots
    inner join sightings using ({{ plan }}, day_type)
    group by all
),

anchors as (
    select
        {{ plan }},
        day_type,
        quarter_hour,
        cast({{ best('anchor_s', 'weight', '-anchor_s') }} as integer) as anchor_s
    from votes
    group by all
)

select
    intersection_id,
    fit,
    day_type,
    quarter_hour,
    cycle_length_s,
    lengths.anchor_phase,
    coalesce(anchors.anchor_s, 0) as anchor_s,
    lengths.silence_s,
    slots.is_seen
from slots
inner join {{ ref('int_cycle_lengths') }} as lengths using ({{ plan }})
left join anchors using ({{ plan }}, day_type, quarter_hour)
