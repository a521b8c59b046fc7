{% set ended_of_day_ds = time_of_day_ds('greens.ended_ds + greens.offset_ds') %}
{% set plan = 'intersection_id, fit, cycle_length_s' %}

with green_ends as (
    -- How many greens ended at each second of the cycle clock.
    select
        fits.intersection_id,
        fits.fit,
        plans.cycle_length_s,
        greens.log_date,
        greens.phase,
        {{ div(ended_of_day_ds, var('slot_ds')) }} as quarter_hour,
        {{ div(ended_of_day_ds ~ ' + 5', 10) }} % plans.cycle_length_s as second_s,
        count(*) as n
    from {{ in_window(ref('fct_intervals')) }} as greens
    inner join {{ ref('fct_plans') }} as plans on {{ is_plan_at('plans', 'greens', 'greens.ended_at') }}
    inner join {{ ref('int_fits') }} as fits on greens.intersection_id = fits.intersection_id
    where
        greens.is_valid and greens.state = 'green' and {{ is_vehicle('greens.phase') }}
        and plans.cycle_length_s > 0 and greens.ended_ds + greens.offset_ds < fits.training_end_local_ds
    group by all
),

end_seconds as (
    select
        {{ plan }},
        phase,
        second_s,
        sum(n) as n
    from green_ends
    group by all
),

anchor_phases as (
    -- The anchor is the phase whose green most often ends at one second of the cycle clock.
    select
        {{ plan }},
        {{ best('phase', 'n', '-phase') }} as phase
    from end_seconds
    group by all
),

anchor_seconds as (
    select * from end_seconds
    inner join anchor_phases using ({{ plan }}, phase)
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
),

longest_greens as (
    select
        intersection_id,
        cycle_length_s,
        max(duration_s) as longest_green_s
    from {{ pending_intersections(ref('fct_histograms')) }} as histograms
    where state = 'green' and {{ is_vehicle() }}
    group by all
)

select
    intersection_id,
    fit,
    day_type,
    quarter_hour,
    cycle_length_s,
    coalesce(anchor_phases.phase, 0) as anchor_phase,
    coalesce(anchors.anchor_s, 0) as anchor_s,
    {{ var('silence_margin_s') }} + cast(ceil(
        {{ var('silence_greens') }} * coalesce(longest_greens.longest_green_s, {{ var('default_longest_green_s') }})
    ) as integer) as silence_s,
    slots.is_seen
from slots
left join anchor_phases using ({{ plan }})
left join anchors using ({{ plan }}, day_type, quarter_hour)
left join longest_greens using (intersection_id, cycle_length_s)
