{% set ended_of_day_ds = time_of_day_ds('greens.ended_ds + greens.offset_ds') %}
{% set plan = 'intersection_id, fit, cycle_length_s' %}

with ends as (
    select
        fits.intersection_id,
        fits.fit,
        plans.cycle_length_s,
        greens.log_date,
        greens.phase,
        {{ div(ended_of_day_ds, numbers().slot_ds) }} as quarter_hour,
        {{ div(ended_of_day_ds ~ ' + 5', 10) }} % plans.cycle_length_s as place_s,
        count(*) as n
    from {{ in_window(ref('fct_intervals')) }} as greens
    inner join {{ ref('fct_plans') }} as plans on {{ is_plan_at('plans', 'greens', 'greens.ended_at') }}
    inner join {{ ref('int_fits') }} as fits on greens.intersection_id = fits.intersection_id
    where
        greens.is_valid and greens.state = 'green' and {{ is_vehicle('greens.phase') }}
        and plans.cycle_length_s > 0 and greens.ended_ds + greens.offset_ds < fits.cut_local_ds
    group by all
),

places as (
    select
        {{ plan }},
        phase,
        place_s,
        sum(n) as n
    from ends
    group by all
),

anchor_phases as (
    -- The anchor is the phase whose green most often ends at one place on the cycle clock.
    select
        {{ plan }},
        cast(999 - max(n * 1000 + 999 - phase) % 1000 as integer) as phase
    from places
    group by all
),

anchor_places as (
    select * from places
    inner join anchor_phases using ({{ plan }}, phase)
),

peaks as (
    -- Plans of one length may have different offsets, so there can be several such places.
    select
        {{ plan }},
        phase,
        own.place_s as anchor_s,
        own.n as n_overall
    from anchor_places as own
    inner join anchor_places as near using ({{ plan }}, phase)
    where (near.place_s - own.place_s + 5 + cycle_length_s) % cycle_length_s <= 10
    group by all
    having max(near.n * 1000 - near.place_s) = max(own.n * 1000 - own.place_s)
),

peak_places as (
    select distinct
        {{ plan }},
        phase,
        anchor_s,
        (anchor_s + misses.miss_s + cycle_length_s) % cycle_length_s as place_s
    from peaks
    cross join (values (-1), (0), (1)) as misses (miss_s)
),

sightings as (
    select
        {{ plan }},
        peak_places.anchor_s,
        days.day_type,
        ends.quarter_hour,
        sum(days.weight * ends.n) as weight
    from ends
    inner join peak_places using ({{ plan }}, phase, place_s)
    inner join {{ ref('int_day_weights') }} as days using (intersection_id, fit, log_date)
    group by all
),

slots as (
    select * from {{ pending_intersections(ref('int_scheduled_lengths')) }} as lengths
),

votes as (
    -- The half hour on either side decides; the rest of the day breaks ties and fills gaps.
    select
        {{ plan }},
        day_type,
        slots.quarter_hour,
        sightings.anchor_s,
        sum(
            sightings.weight
            * case when abs(sightings.quarter_hour - slots.quarter_hour) <= 2 then 20 else 1 end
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
        cast(999 - max(weight * 1000 + 999 - anchor_s) % 1000 as integer) as anchor_s
    from votes
    group by all
),

silences as (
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
    cast(ceil(2 * coalesce(silences.longest_green_s, 270)) + 60 as integer) as silence_s,
    slots.is_seen
from slots
left join anchor_phases using ({{ plan }})
left join anchors using ({{ plan }}, day_type, quarter_hour)
left join silences using (intersection_id, cycle_length_s)
