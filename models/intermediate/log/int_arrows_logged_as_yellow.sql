{{ config(materialized='by_intersection') }}

{% set n = numbers() %}

-- Some controllers log no events 32 and 33. An overlap then stands for the whole head. It follows the turn
-- phase's green and yellow, and later has a second, long yellow straight from red: the flashing arrow.
with changes as (
    select
        intersection_id,
        phase,
        step,
        at_ds,
        count(*) over (partition by intersection_id, phase, step) as n_changes,
        lag(step) over in_order as previous_step,
        (lead(at_ds) over in_order) - at_ds as duration_ds
    from {{ in_window(ref('int_changes')) }} as logged
    window in_order as (partition by intersection_id, phase order by at_ds, step)
),

flashes as (
    select * from (
        select
            intersection_id,
            phase % 1000 as arrow,
            at_ds,
            count(*) over (partition by intersection_id, phase) as n_flashes
        from changes
        where
            {{ is_overlap() }} and step = {{ n.yellow }} and previous_step >= {{ n.red }}
            and duration_ds > {{ var('min_arrow_flash_ds') }}
    ) as long_yellows
    where n_flashes >= {{ var('min_habit_count') }}
),

green_arrows as (
    -- Repeat each at every tenth of a second near it, so that matching is an equi-join.
    select
        changes.intersection_id,
        overlaps_that_flash.arrow,
        changes.step,
        {{ each_integer(
            'changes.at_ds - ' ~ var('arrow_match_ds'), 'changes.at_ds + ' ~ var('arrow_match_ds')
        ) }} as near_ds
    from changes
    inner join (
        select distinct
            intersection_id,
            arrow
        from flashes
    ) as overlaps_that_flash
        on
            changes.intersection_id = overlaps_that_flash.intersection_id
            and changes.phase = 2000 + overlaps_that_flash.arrow
    where changes.step = {{ n.green }}
),

turns as (
    {{ arrow_partners('green_arrows', 'changes', is_vehicle('changes.phase')) }}
),

lead_ins as (
    select
        *,
        {{ each_integer('at_ds - ' ~ var('max_arrow_delay_ds'), 'at_ds') }} as near_ds
    from flashes
),

candidates as (
    -- The phases that turn green just before most of the flashes.
    select
        turns.intersection_id,
        turns.phase,
        turns.arrow,
        changes.phase as opposing_phase,
        cast(percentile_disc(0.5) within group (order by lead_ins.at_ds - changes.at_ds) as bigint) as delay_ds
    from lead_ins
    inner join turns on lead_ins.intersection_id = turns.intersection_id and lead_ins.arrow = turns.arrow
    inner join changes on lead_ins.intersection_id = changes.intersection_id and lead_ins.near_ds = changes.at_ds
    where changes.step = {{ n.green }} and {{ is_vehicle('changes.phase') }} and changes.phase != turns.phase
    group by turns.intersection_id, turns.phase, turns.arrow, changes.phase
    having 100 * count(*) > {{ var('arrow_match_percent') }} * max(lead_ins.n_flashes)
)

select
    intersection_id,
    phase,
    2000 + arrow as flashing_arrow,
    opposing_phase,
    delay_ds
from (
    -- The last to start opposes the turn. If two start together, it is the one after the turn in its ring.
    select
        *,
        row_number() over (
            partition by intersection_id, phase
            order by delay_ds asc, opposing_phase = phase + 1 desc, arrow asc, opposing_phase asc
        ) as place
    from candidates
) as ranked
where place = 1
