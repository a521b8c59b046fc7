-- Conflicts are learned from the log, so that they are also known where the rings are not.
with greens as (
    select * from {{ with_masks(in_window(ref('fct_intervals'))) }} as masked
    where is_valid and state = 'green' and mask > 0
),

edges as (
    {% for edge, sign in [('started_ds', 1), ('ended_ds', -1)] %}
        select
            intersection_id,
            {{ edge }} as at_ds,
            {{ sign }} * mask as green_change
        from greens
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

stages as (
    select
        intersection_id,
        greens,
        sum(length_ds) as length_ds
    from (
        select
            intersection_id,
            cast(sum(sum(green_change)) over in_order as bigint) as greens,
            (lead(at_ds) over in_order) - at_ds as length_ds
        from edges
        group by intersection_id, at_ds
        window in_order as (partition by intersection_id order by at_ds)
    ) as spans
    group by intersection_id, greens
),

phases as (
    select distinct
        intersection_id,
        phase,
        mask
    from greens
),

pairs as (
    select
        own.intersection_id,
        own.phase,
        other.phase as other_phase,
        other.mask as other_mask,
        1000 * sum(
            case
                when (stages.greens & own.mask) > 0 and (stages.greens & other.mask) > 0 then stages.length_ds else 0
            end
        ) < {{ var('conflict_overlap_permille') }} * least(
            sum(case when (stages.greens & own.mask) > 0 then stages.length_ds else 0 end),
            sum(case when (stages.greens & other.mask) > 0 then stages.length_ds else 0 end)
        ) as is_apart
    from phases as own
    inner join phases as other on own.intersection_id = other.intersection_id and own.phase != other.phase
    inner join stages on own.intersection_id = stages.intersection_id
    group by all
),

companions as (
    -- A phase's companions are those that are green with it. One that runs with every phase says
    -- nothing about the rings, and is left out.
    select
        intersection_id,
        phase,
        other_phase,
        bit_or(other_mask) over (partition by intersection_id, phase) as companion_set
    from (
        select
            *,
            max(is_apart) over (partition by intersection_id, other_phase) as is_ever_apart
        from pairs
    ) as flagged
    where is_ever_apart and not is_apart
),

companion_sets as (
    select
        own.intersection_id,
        own.phase,
        max(own.companion_set) as companion_set,
        bit_or(theirs.companion_set) as their_companion_set
    from companions as own
    left join companions as theirs on own.intersection_id = theirs.intersection_id and own.other_phase = theirs.phase
    group by own.intersection_id, own.phase
)

-- Two phases may be apart by chance: left turns 1 and 5 may not run together for hours. But 1 runs with 6,
-- 6 with 2, and 2 with 5, which puts all four on one side of the barrier. If 1 and 5 were in the same ring
-- there, they would share a companion. They share none, so they are not taken to conflict.
select
    pairs.intersection_id,
    pairs.phase,
    pairs.other_phase as conflicting_phase,
    pairs.other_mask as conflicting_mask
from pairs
left join companion_sets as own on pairs.intersection_id = own.intersection_id and pairs.phase = own.phase
left join companion_sets as other on pairs.intersection_id = other.intersection_id and pairs.other_phase = other.phase
where
    pairs.is_apart and not coalesce(
        (own.their_companion_set & other.companion_set) > 0 and (own.companion_set & other.companion_set) = 0, false
    )
