{% set tolerance = var('cycle_tolerance_ds') %}
{% set lookup_ds = 'cycle_started_ds + offset_ds + ' ~ var('cycle_plan_delay_ds') %}

with split_totals as (
    select
        intersection_id,
        log_date,
        cycle_started_ds,
        min(case when is_first_in_cycle then offset_ds end) as offset_ds,
        count(*) > count(distinct phase) as has_phase_served_twice,
        max(is_preempted) as is_preempted,
        min(invalid_reason) as invalid_reason,
        -- Three measures of whether the splits fit the rings. First, how long both sides of the barrier ran
        -- at once. Then when the last split ended, and the largest sum of one ring's splits: neither may
        -- exceed the cycle.
        max(case when not is_coordinated then ended_ds end)
        - min(case when is_coordinated then started_ds end) as barrier_overlap_ds,
        max(case when ring is not null then ended_ds end) - cycle_started_ds as served_ds,
        greatest(
            {% for ring in range(1, var('max_rings') + 1) %}
                sum(case when ring = {{ ring }} then ended_ds - started_ds else 0 end)
                {{- ',' if not loop.last }}
            {% endfor %}
        ) as fullest_ring_ds
    from {{ nearby_days(ref('int_splits_by_cycle')) }} as splits
    group by intersection_id, log_date, cycle_started_ds
),

gaps as (
    select
        *,
        lead(cycle_started_ds) over (partition by intersection_id order by cycle_started_ds)
        - cycle_started_ds as gap_ds
    from split_totals
),

cycles as (
    select
        *,
        case when gap_ds <= {{ var('longest_interval_ds') }} then gap_ds end as length_ds,
        -- A change of plan may be logged just before or just after the start of the first cycle that it
        -- governs. So look the plan up a little way into the cycle, but not past the end of its day.
        {{ from_ds('least(' ~ lookup_ds ~ ', ' ~ last_ds_of(day_number('log_date')) ~ ')') }} as plan_lookup_at
    from gaps
),

checked_cycles as (
    select
        cycles.*,
        plans.cycle_length_s,
        case
            when cycles.length_ds is null then 'no_end'
            when cycles.invalid_reason is not null then cycles.invalid_reason
            when cycles.is_preempted then 'preemption'
            when plans.cycle_length_s = 0 then 'free_running'
            when abs(cycles.length_ds - 10 * plans.cycle_length_s) > {{ tolerance }} then 'off_length'
            when cycles.has_phase_served_twice then 'phase_served_twice'
            when
                greatest(
                    cycles.barrier_overlap_ds,
                    cycles.served_ds - cycles.length_ds,
                    cycles.fullest_ring_ds - cycles.length_ds
                ) > {{ tolerance }}
                then 'ring_conflict'
        end as irregular_reason
    from cycles
    inner join {{ pending_days(ref('fct_plans')) }} as plans
        on {{ is_plan_at('plans', 'cycles', 'cycles.plan_lookup_at') }}
)

select
    intersection_id,
    log_date,
    {{ from_ds('cycle_started_ds + offset_ds') }} as cycle_started_at,
    cycle_length_s,
    {{ to_s('length_ds') }} as actual_length_s,
    irregular_reason is null as is_regular,
    irregular_reason,
    cycle_started_ds
from checked_cycles
