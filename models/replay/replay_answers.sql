{{ config(meta={'batch_size': 1}) }}

with lights as (
    select
        samples.*,
        phases.yellow_confidence,
        -- An overdue yellow has lost its end event. One that follows darkness ends a green arrow, and an
        -- overlap's that follows red may be a flashing arrow. Neither is the length that was learned.
        case
            when
                samples.state = 'yellow' and coalesce(samples.state_before != 'dark', true)
                and not coalesce(samples.state_before = 'red' and {{ is_overlap('samples.phase') }}, false)
                and samples.elapsed_ds <= round(10 * phases.yellow_s) + {{ var('yellow_grace_ds') }}
                then greatest(round(10 * phases.yellow_s) - samples.elapsed_ds, 0)
        end as yellow_ds,
        -- A red with no call, or a green with no call against it, may last a cycle longer. In free
        -- running it may last for ever.
        case
            when case samples.state when 'green' then is_opposed else coalesce(is_called, is_pressed) end = 0
                then 10 * nullif(samples.cycle_length_s, 0)
            else 0
        end as no_demand_ds,
        signals.is_in_mode or (samples.state = 'green' and samples.rival_greens != 0) as is_doubtful
    from {{ pending_intersections(ref('int_samples')) }} as samples
    inner join {{ pending_intersections(ref('int_signal_features')) }} as signals using (intersection_id, instant_id)
    left join {{ ref('fct_phases') }} as phases using (intersection_id, phase)
),

answers as (
    select
        *,
        -- The signal keeps a cycle length that it was never seen to keep, so little is promised.
        coalesce(lights.other_length is not null and not blends.is_other_length_learned, false) as fits_no_plan,
        case when lights.waiting is null then confidences.no_calls_confidence else confidences.confidence end
            as blend_confidence
    from lights
    left join {{ pending_intersections(ref('replay_blends')) }} as blends using (intersection_id, instant_id, phase)
    left join {{ ref('fct_confidences') }} as confidences using (intersection_id, off_plan, strength, agreement)
)

select
    intersection_id,
    phase,
    {{ from_ds('local_ds') }} as observed_at,
    state,
    {{ to_s('coalesce(yellow_ds, likely_ds)') }} as likely_residual_s,
    {{ to_s(
        'case when fits_no_plan then ' ~ div('bound_ds * ' ~ var('no_plan_bound_percent'), 100)
        ~ ' else coalesce(yellow_ds, bound_ds) end'
    ) }} as bound_residual_s,
    {{ to_s('coalesce(yellow_ds, min_ds) * cast(not (is_doubtful or fits_no_plan) as integer)') }} as min_residual_s,
    case when not (is_doubtful or fits_no_plan) then {{ to_s('coalesce(yellow_ds, max_ds + no_demand_ds)') }} end
        as max_residual_s,
    case
        when is_doubtful then null
        when yellow_ds is not null then yellow_confidence
        when fits_no_plan then least(blend_confidence, {{ var('no_plan_permille') }} / 1e3)
        else blend_confidence
    end as confidence,
    now_ds
from answers
