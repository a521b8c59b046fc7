{{ config(
    materialized='by_intersection',
    enabled=var('is_replay', false),
    meta={'batch_size': 1, 'joins_as_written': true}
) }}

-- The linter cannot yet parse the lambdas that the macros write.
-- noqa: disable=PRS
with times as (
    {% for name in ('stg_events', 'stg_phase_samples') %}
        select
            intersection_id,
            at_ds
        from {{ timed(ref(name)) }} as logged
        where not is_ambiguous
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

samplings as (
    -- Every second of every day with a row, up to the log's last one.
    select
        intersection_id,
        'final' as fit,
        utc_day,
        1 as stride_s,
        utc_day * 864000 as first_ds,
        least(max(max(at_ds)) over (partition by intersection_id), utc_day * 864000 + 863999)
            as last_ds
    from (select *, {{ div('at_ds', 864000) }} as utc_day from times) as dated
    group by intersection_id, utc_day
),

schedules as (
    select
        *,
        'final' as fit
    from {{ ref('fct_schedule') }}
),

situations as (
    {{ situations('samplings', 'schedules') }}
),

cells as (
    select * from {{ pending_intersections(ref('fct_context_cells')) }} as pending
),

matches as (
    {{ matches('situations', 'cells', ['min_ds', 'max_ds']) }}
),

guesses as (
    select
        pools.*,
        {{ pool_quantile_ds(50) }} as likely_ds,
        {{ pool_quantile_ds('bound_percent') }} as bound_ds,
        {{ pool_quantile_ds(1) }} as soonest_ds
    from ({{ pools('matches', ref('fct_context_trusts'), ['intersection_id', 'cycle_length_s', 'phase']) }}) as pools
    inner join {{ ref('fct_tunings') }} as tunings on pools.intersection_id = tunings.intersection_id
),

answers as (
    select
        intersection_id,
        phase,
        colour,
        now_ds,
        now_ds + offset_ds as local_ds,
        elapsed_ds,
        off_plan,
        coalesce(strength, 0) as strength,
        {{ agreement() }} as agreement,
        likely_ds,
        bound_ds,
        case when likely_ds is not null then least(
            greatest({{ over_bounding('greatest', '@_min_ds - @_into_ds') }}, 0), {{ div('soonest_ds * 9', 10) }}
        ) end as min_ds,
        {{ over_bounding('least', '@_max_ds - @_into_ds') }} as max_ds
    from guesses
),

yellows as (
    select
        answers.*,
        case when answers.colour = 2 then phases.yellow_confidence end as yellow_confidence,
        case
            when answers.colour = 2 and phases.yellow_s is not null
                then greatest(round(10 * phases.yellow_s) - answers.elapsed_ds, 0)
        end as yellow_ds
    from answers
    left join {{ ref('fct_phases') }} as phases
        on answers.intersection_id = phases.intersection_id and answers.phase = phases.phase
)

select
    intersection_id,
    yellows.phase,
    {{ from_ds('yellows.local_ds') }} as observed_at,
    case yellows.colour when 1 then 'green' when 2 then 'yellow' else 'red' end as state,
    {% for name in ('likely', 'bound', 'min') %}
        {{ to_s('coalesce(yellows.yellow_ds, yellows.' ~ name ~ '_ds)') }} as {{ name }}_residual_s,
    {% endfor %}
    {{ to_s(
        'coalesce(yellows.yellow_ds, case when yellows.max_ds is not null then greatest(yellows.max_ds, yellows.likely_ds) end)'
    ) }} as max_residual_s,
    case when yellows.likely_ds is not null then confidences.confidence else yellows.yellow_confidence end
        as confidence,
    yellows.now_ds
from yellows
inner join {{ ref('fct_confidences') }} as confidences using (intersection_id, off_plan, strength, agreement)
