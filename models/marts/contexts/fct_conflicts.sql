{% set bucket_ds = 100 %}

with conflicts as (
    select
        pairs.intersection_id,
        pairs.phase,
        pairs.conflicting_phase,
        cast(round(10 * (coalesce(other.yellow_s, 0) + other.red_clearance_s)) as bigint) as clearance_ds
    from {{ pending_intersections(ref('int_conflicting_phases')) }} as pairs
    inner join {{ ref('fct_phases') }} as other
        on pairs.intersection_id = other.intersection_id and pairs.conflicting_phase = other.phase
),

greens as (
    select
        intersection_id,
        phase,
        started_ds,
        ended_ds,
        count(*) over (partition by intersection_id, phase) as n_greens
    from {{ in_window(ref('fct_intervals')) }} as intervals
    where is_valid and state = 'green' and {{ is_vehicle() }}
),

clearances as (
    -- Bucket by ten seconds, so that the join below is an equi-join and not a range join.
    select
        conflicts.*,
        greens.ended_ds as green_ended_ds,
        {{ each_integer(
            div('greens.ended_ds', bucket_ds), div('greens.ended_ds + conflicts.clearance_ds', bucket_ds)
        ) }} as bucket_number
    from conflicts
    inner join greens
        on conflicts.intersection_id = greens.intersection_id and conflicts.conflicting_phase = greens.phase
),

early_starts as (
    -- Greens that began before the conflicting phase had cleared. Some signals allow that where the
    -- conflict point is far from the stop line, and some logs stamp events late.
    select
        greens.intersection_id,
        greens.phase,
        clearances.conflicting_phase,
        greens.n_greens,
        greens.started_ds - clearances.green_ended_ds as intergreen_ds,
        row_number() over (
            partition by greens.intersection_id, greens.phase, clearances.conflicting_phase
            order by greens.started_ds - clearances.green_ended_ds
        ) as place
    from greens
    inner join clearances
        on
            greens.intersection_id = clearances.intersection_id and greens.phase = clearances.phase
            and clearances.bucket_number = {{ div('greens.started_ds', bucket_ds) }}
    where greens.started_ds - clearances.green_ended_ds between 0 and clearances.clearance_ds - 1
),

shortest as (
    select
        intersection_id,
        phase,
        conflicting_phase,
        min(intergreen_ds) as intergreen_ds
    from early_starts
    where 1000 * place > {{ var('short_intergreen_permille') }} * n_greens
    group by intersection_id, phase, conflicting_phase
)

select
    intersection_id,
    phase,
    conflicting_phase,
    {{ to_s('coalesce(shortest.intergreen_ds, conflicts.clearance_ds)') }} as intergreen_s
from conflicts
left join shortest using (intersection_id, phase, conflicting_phase)
