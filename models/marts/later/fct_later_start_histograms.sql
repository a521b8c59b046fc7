{{ config(meta={'batch_size': 4}) }}

with intervals as (
    select
        *,
        {{ is_used_for_training('windowed') }} as is_used_for_training
    from {{ in_window(ref('fct_intervals')) }} as windowed
    where state in ('split', 'red')
),

splits as (
    select
        splits.intersection_id,
        splits.phase,
        splits.started_ds,
        splits.ended_ds,
        splits.is_used_for_training,
        plans.cycle_length_s,
        reds.is_used_for_training as is_red_learned,
        count(case when not splits.is_used_for_training then 1 end)
            over (partition by splits.intersection_id order by splits.started_ds) as n_spoiled
    from intervals as splits
    inner join {{ ref('fct_plans') }} as plans on {{ is_plan_at('plans', 'splits', 'splits.started_at') }}
    left join intervals as reds
        on
            splits.intersection_id = reds.intersection_id and splits.phase = reds.phase
            and splits.started_ds = reds.ended_ds and reds.state = 'red' and reds.started_ds < reds.ended_ds
    where splits.state = 'split'
),

asks as (
    select
        splits.*,
        targets.phase as target_phase,
        -- A target that starts at the same instant sorts after the split, and so is not its next start.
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
    asks.intersection_id,
    asks.cycle_length_s,
    asks.phase,
    asks.target_phase,
    {{ to_s('asks.ended_ds - asks.started_ds') }} as split_s,
    {{ to_s('targets.started_ds - asks.started_ds') }} as start_s,
    {{ to_s('targets.ended_ds - asks.started_ds') }} as end_s,
    count(*) as n
from asks
inner join splits as targets
    on
        asks.intersection_id = targets.intersection_id
        and asks.target_phase = targets.phase
        and asks.next_started_ds = targets.started_ds
where
    asks.is_used_for_training and targets.is_used_for_training
    -- No service of the target was lost between the two. Its red shows that, if it has one.
    and coalesce(targets.is_red_learned, asks.n_spoiled = targets.n_spoiled)
    and targets.started_ds - asks.started_ds <= {{ var('longest_interval_ds') }}
group by all
