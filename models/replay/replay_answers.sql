{{ config(
    materialized='by_intersection',
    enabled=var('is_replay', false),
    meta={'batch_size': 1}
) }}

{% set n = numbers() %}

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
        utc_day * {{ n.day_ds }} as first_ds,
        least(max(max(at_ds)) over (partition by intersection_id), {{ last_ds_of('utc_day') }})
            as last_ds
    from (select *, {{ div('at_ds', n.day_ds) }} as utc_day from times) as dated
    group by intersection_id, utc_day
),

schedules as (
    select
        *,
        'final' as fit
    from {{ ref('fct_schedule') }}
),

situations as (
    {{ situations('samplings', 'schedules', pending_intersections(ref('int_colours'))) }}
),

cells as (
    select * from {{ pending_intersections(ref('fct_context_cells')) }} as pending
),

matches as (
    {{ matches('situations', 'cells', ['min_ds', 'max_ds']) }}
),

tuned as (
    select
        matches.*,
        least(
            case when matches.waiting is null then tunings.no_calls_bound_percent else tunings.bound_percent end,
            case when not matches.is_time_seen then {{ n.plain_percent }} end,
            case when matches.n_recent_greens > tunings.most_recent_greens then {{ n.shifted_percent }} end
        ) as bound_percent
    from matches
    inner join {{ ref('fct_tunings') }} as tunings on matches.intersection_id = tunings.intersection_id
),

guesses as (
    select
        pools.*,
        {{ pool_quantile_ds(50) }} as likely_ds,
        {{ pool_quantile_ds('bound_percent') }} as bound_ds,
        {{ pool_quantile_ds(1) }} as soonest_ds
    from ({{ pools('tuned', ref('fct_context_trusts'), ['intersection_id', 'cycle_length_s', 'phase']) }}) as pools
),

answers as (
    select
        intersection_id,
        phase,
        colour,
        colour_before,
        greens,
        is_in_mode,
        waiting,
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
        -- A light that nobody has called, or called against, may sit out a cycle. With no plan to
        -- bring its turn, it may stay as it is for ever.
        case
            when case colour when {{ n.green }} then is_opposed else coalesce(is_called, is_pressed) end = 0
                then 10 * nullif(cycle_length_s, 0)
            else 0
        end as sitting_out_ds,
        {{ over_bounding('least', '@_max_ds - @_into_ds') }} as max_ds
    from guesses
),

timed as (
    select
        answers.*,
        phases.yellow_confidence,
        -- A yellow that is overdue has lost its end. One that follows darkness is a green arrow's.
        case
            when
                answers.colour = {{ n.yellow }} and answers.colour_before != {{ n.dark }}
                and answers.elapsed_ds <= round(10 * phases.yellow_s) + {{ n.yellow_grace_ds }}
                then greatest(round(10 * phases.yellow_s) - answers.elapsed_ds, 0)
        end as yellow_ds,
        answers.is_in_mode or coalesce(answers.colour = {{ n.green }} and (answers.greens & phases.rivals) != 0, false)
            as is_doubtful
    from answers
    left join {{ ref('fct_phases') }} as phases
        on answers.intersection_id = phases.intersection_id and answers.phase = phases.phase
)

select
    intersection_id,
    timed.phase,
    {{ from_ds('timed.local_ds') }} as observed_at,
    case timed.colour when {{ n.green }} then 'green' when {{ n.yellow }} then 'yellow' else 'red' end as state,
    {{ to_s('coalesce(timed.yellow_ds, timed.likely_ds)') }} as likely_residual_s,
    {{ to_s('coalesce(timed.yellow_ds, timed.bound_ds)') }} as bound_residual_s,
    {{ to_s('coalesce(timed.yellow_ds, timed.min_ds) * cast(not timed.is_doubtful as integer)') }} as min_residual_s,
    case
        when timed.is_doubtful then null
        when timed.max_ds is not null then {{ to_s('greatest(timed.max_ds, timed.likely_ds) + timed.sitting_out_ds') }}
        else {{ to_s('timed.yellow_ds') }}
    end as max_residual_s,
    case
        when timed.is_doubtful then null
        when timed.likely_ds is not null and timed.waiting is null then confidences.no_calls_confidence
        when timed.likely_ds is not null then confidences.confidence
        when timed.yellow_ds is not null then timed.yellow_confidence
    end as confidence,
    timed.now_ds
from timed
inner join {{ ref('fct_confidences') }} as confidences using (intersection_id, off_plan, strength, agreement)
