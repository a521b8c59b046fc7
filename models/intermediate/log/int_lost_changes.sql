{% set minute_ds = 600 %}
{% set min_idle_ds = var('min_ring_idle_ds') %}

-- When a light loses a whole round of changes, the rest are still in order, and two intervals look
-- like one long one. This model looks for four signs of that, one in each branch of the final union.
with intervals as (
    select
        paired.*,
        medians.n as n_that_day,
        medians.median_ds
    from {{ pending_days(ref('int_paired_intervals')) }} as paired
    inner join {{ ref('int_median_intervals') }} as medians using (intersection_id, log_date, phase, state)
    where paired.invalid_reason is null
),

greens as (
    select
        intersection_id,
        log_date,
        phase,
        started_ds,
        ended_ds,
        n_that_day,
        100 * (ended_ds - started_ds) > {{ var('long_green_percent') }} * median_ds as is_long
    from intervals
    where state = 'green' and {{ is_vehicle() }} and {{ is_within_day('started_ds', 'ended_ds') }}
),

green_minutes as (
    -- Bucket by minute, so that the joins below are equi-joins and not range joins.
    select
        *,
        {{ each_integer(div('started_ds', minute_ds), div('ended_ds', minute_ds)) }} as minute_number
    from greens
),

concurrent_greens as (
    -- Each green, paired with every green of another phase that began during it.
    select
        own.intersection_id,
        own.log_date,
        own.phase,
        least(own.phase, other.phase) as lower_phase,
        greatest(own.phase, other.phase) as higher_phase,
        least(own.n_that_day, other.n_that_day) as n_that_day,
        other.started_ds as at_ds,
        own.is_long and other.started_ds > own.started_ds and other.ended_ds < own.ended_ds as is_inside_long_green
    from green_minutes as own
    inner join greens as other
        on
            own.intersection_id = other.intersection_id
            and own.minute_number = {{ div('other.started_ds', minute_ds) }}
    where own.phase != other.phase and other.started_ds >= own.started_ds and other.started_ds < own.ended_ds
),

conflicting_pairs as (
    -- Compatible phases overlap often, and in all sorts of ways. Conflicting phases seem to overlap only
    -- where rows were lost: seldom, and with one green wholly inside a long green of the other.
    select
        intersection_id,
        log_date,
        lower_phase,
        higher_phase
    from concurrent_greens
    group by intersection_id, log_date, lower_phase, higher_phase
    having
        min(n_that_day) >= {{ var('conflict_min_greens') }}
        and 100 * count(*) <= {{ var('conflict_max_overlap_percent') }} * min(n_that_day)
        and 100 * count_if(not is_inside_long_green)
        <= {{ var('conflict_max_other_overlap_percent') }} * min(n_that_day)
),

ring_splits as (
    -- Each split with the one before it in its ring.
    select
        intersection_id,
        splits.log_date,
        rings.ring,
        phase,
        splits.started_ds,
        lag(phase) over in_ring as previous_phase,
        lag(case when splits.invalid_reason is null then splits.ended_ds end) over in_ring as previous_ended_ds
    from {{ pending_days(ref('int_paired_intervals')) }} as splits
    inner join {{ ref('dim_rings') }} as rings using (intersection_id, phase)
    where splits.state = 'split'
    window in_ring as (partition by intersection_id, splits.log_date, rings.ring order by splits.started_ds, phase)
),

confirmed_rings as (
    -- dim_rings may be only the default layout. Rely on a ring only if its splits mostly run back to back.
    select
        intersection_id,
        log_date,
        ring,
        count(*) as n_splits
    from ring_splits
    group by intersection_id, log_date, ring
    having
        100 * count_if(abs(started_ds - previous_ended_ds) <= {{ var('back_to_back_ds') }})
        >= {{ var('min_back_to_back_percent') }} * count(*)
),

{# The first instant at which the ring is idle and the main street is green. #}
{% set both_from_ds = 'greatest(greens.started_ds, idle.previous_ended_ds)' %}

idle_rings as (
    -- A ring shows no phase for long enough to have served one, while another ring serves the main street.
    select
        idle.*,
        {{ both_from_ds }} as at_ds,
        count(*) over (partition by idle.intersection_id, idle.log_date, idle.ring) as n_idle
    from (
        select
            *,
            {{ each_integer(div('previous_ended_ds', minute_ds), div('started_ds', minute_ds)) }} as minute_number
        from ring_splits
        inner join confirmed_rings using (intersection_id, log_date, ring)
        where started_ds - previous_ended_ds between {{ min_idle_ds }} and {{ var('max_ring_idle_ds') }}
    ) as idle
    inner join green_minutes as greens
        on idle.intersection_id = greens.intersection_id and idle.minute_number = greens.minute_number
    inner join {{ ref('dim_rings') }} as rings
        on greens.intersection_id = rings.intersection_id and greens.phase = rings.phase
    where
        rings.is_coordinated and idle.log_date = greens.log_date
        -- Keep each pair once, however many minutes it shares.
        and idle.minute_number = {{ div(both_from_ds, minute_ds) }}
        and greens.ended_ds > idle.previous_ended_ds and {{ both_from_ds }} <= idle.started_ds - {{ min_idle_ds }}
)

-- 1. A conflicting phase was served during this phase's green, so that green must have ended and begun again.
select
    intersection_id,
    log_date,
    concurrent_greens.phase,
    concurrent_greens.at_ds
from concurrent_greens
inner join conflicting_pairs using (intersection_id, log_date, lower_phase, higher_phase)
where concurrent_greens.is_inside_long_green
union all
-- 2. A ring that is seldom idle was idle, so a split was probably lost. Flag each of the ring's phases on
-- the coordinated side, other than those served just before and just after.
select
    idle_rings.intersection_id,
    idle_rings.log_date,
    rings.phase,
    idle_rings.at_ds
from idle_rings
inner join {{ ref('dim_rings') }} as rings
    on idle_rings.intersection_id = rings.intersection_id and idle_rings.ring = rings.ring
where
    100 * idle_rings.n_idle <= {{ var('max_ring_idle_percent') }} * idle_rings.n_splits
    and rings.is_coordinated and rings.phase not in (idle_rings.phase, idle_rings.previous_phase)
union all
-- 3. A yellow ran too long. Its length is a controller setting, so it hardly varies.
select
    intersection_id,
    log_date,
    phase,
    started_ds as at_ds
from intervals
where
    state = 'yellow' and ended_ds - started_ds > least(
        median_ds + {{ var('max_yellow_overrun_ds') }},
        case when {{ is_vehicle() }} then {{ var('max_yellow_ds') }} end
    )
union all
-- 4. Yellow and red clearance together ran too long.
select
    intersection_id,
    splits.log_date,
    phase,
    splits.ended_ds - 1 as at_ds
from {{ pending_days(ref('int_paired_intervals')) }} as splits
inner join greens using (intersection_id, phase, started_ds)
where splits.state = 'split' and splits.ended_ds - greens.ended_ds > {{ var('max_yellow_and_clearance_ds') }}
