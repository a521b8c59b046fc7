{{ config(meta={'batch_size': 4}) }}

with intervals as (
    select
        *,
        {{ is_used_for_training('windowed') }} as is_used_for_training
    from {{ in_window(ref('fct_intervals')) }} as windowed
    where state in ('split', 'red')
),

splits as (
    -- Each split with its plan, the red that it follows, and a running count of the intersection's
    -- splits that are not used for training.
    select
        splits.intersection_id,
        splits.phase,
        splits.started_ds,
        splits.ended_ds,
        splits.is_used_for_training,
        plans.cycle_length_s,
        reds.is_used_for_training as is_red_used_for_training,
        count(case when not splits.is_used_for_training then 1 end)
            over (partition by splits.intersection_id order by splits.started_ds) as n_excluded_so_far
    from intervals as splits
    inner join {{ ref('fct_plans') }} as plans on {{ is_plan_at('plans', 'splits', 'splits.started_at') }}
    left join intervals as reds
        on
            splits.intersection_id = reds.intersection_id and splits.phase = reds.phase
            and splits.started_ds = reds.ended_ds and reds.state = 'red' and reds.started_ds < reds.ended_ds
    where splits.state = 'split'
),

pairs as (
    -- Each split with every vehicle phase as a target, and the time at which that target next starts.
    select
        splits.*,
        targets.phase as target_phase,
        -- The window runs backwards in time, so the last start that it has seen is the next one. A target
        -- that starts at the same instant as the split sorts after it, and so does not count.
        {{ last_known('case when splits.phase = targets.phase then splits.started_ds end') }} over (
            partition by splits.intersection_id, targets.phase
            order by splits.started_ds desc, splits.phase = targets.phase asc
            rows between unbounded preceding and 1 preceding
        ) as next_started_ds
    from splits
    inner join {{ ref('dim_lights') }} as targets on splits.intersection_id = targets.intersection_id
    where targets.set_bit is not null
)

select
    pairs.intersection_id,
    pairs.cycle_length_s,
    pairs.phase,
    pairs.target_phase,
    {{ to_s('pairs.ended_ds - pairs.started_ds') }} as split_s,
    {{ to_s('targets.started_ds - pairs.started_ds') }} as start_s,
    {{ to_s('targets.ended_ds - pairs.started_ds') }} as end_s,
    count(*) as n
from pairs
inner join splits as targets
    on
        pairs.intersection_id = targets.intersection_id
        and pairs.target_phase = targets.phase
        and pairs.next_started_ds = targets.started_ds
where
    pairs.is_used_for_training and targets.is_used_for_training
    -- Make sure that no split of the target was lost in between. The red before the target's start shows
    -- that. Ring samples have no reds, so there no split in between may have been excluded.
    and coalesce(targets.is_red_used_for_training, pairs.n_excluded_so_far = targets.n_excluded_so_far)
    and targets.started_ds - pairs.started_ds <= {{ var('longest_interval_ds') }}
group by all
