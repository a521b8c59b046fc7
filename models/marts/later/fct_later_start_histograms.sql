with links as (
    select
        *,
        -- Regular cycles of one length that follow each other with no other cycle between.
        cycle_started_ds - lag(cycle_started_ds) over in_order
        <= 10 * cycle_length_s + {{ var('cycle_tolerance_ds') }}
        and cycle_length_s = lag(cycle_length_s) over in_order as is_linked
    from {{ in_window(ref('fct_splits')) }} as splits
    window in_order as (partition by intersection_id, phase order by cycle_started_ds)
),

services as (
    select
        intersection_id,
        cycle_length_s,
        cycle_started_ds,
        phase,
        cycle_started_ds + cast(round(start_in_cycle_s * 10) as bigint) as started_ds,
        cycle_started_ds + cast(round((start_in_cycle_s + split_s) * 10) as bigint) as ended_ds,
        sum(case when is_linked then 0 else 1 end)
            over (partition by intersection_id, phase order by cycle_started_ds) as run
    from links
),

targets as (
    select
        *,
        -- A skipped phase next starts in a later cycle.
        min(started_ds) over later as next_started_ds,
        min(ended_ds) over later as next_ended_ds
    from services
    window later as (
        partition by intersection_id, phase, run order by cycle_started_ds desc
        rows between unbounded preceding and 1 preceding
    )
),

pairs as (
    select
        services.intersection_id,
        services.cycle_length_s,
        services.phase,
        targets.phase as target_phase,
        services.ended_ds - services.started_ds as split_ds,
        {% for edge in ('started', 'ended') %}
            case
                when targets.started_ds > services.started_ds then targets.{{ edge }}_ds
                else targets.next_{{ edge }}_ds
            end - services.started_ds as {{ edge }}_ds{{ ',' if not loop.last }}
        {% endfor %}
    from services
    inner join targets
        on
            services.intersection_id = targets.intersection_id
            and services.cycle_started_ds = targets.cycle_started_ds
)

select
    intersection_id,
    cycle_length_s,
    phase,
    target_phase,
    {{ to_s('split_ds') }} as split_s,
    {{ to_s('started_ds') }} as start_s,
    {{ to_s('ended_ds') }} as end_s,
    count(*) as n
from pairs
where started_ds is not null
group by all
