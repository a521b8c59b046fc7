{% set n = numbers() %}

with logged_arrows as (
    select * from {{ pending_intersections(ref('int_flashing_yellow_arrows')) }} as pending
),

arrows as (
    select
        intersection_id,
        phase,
        coalesce(logged_arrows.flashing_arrow, as_yellow.flashing_arrow) as flashing_arrow,
        case when logged_arrows.flashing_arrow is null then as_yellow.opposing_phase end as opposing_phase,
        case when logged_arrows.flashing_arrow is null then as_yellow.delay_ds end as delay_ds
    from logged_arrows
    full outer join {{ pending_intersections(ref('int_arrows_logged_as_yellow')) }} as as_yellow
        using (intersection_id, phase)
),

heads as (
    select
        intersection_id,
        phase,
        min(case when step = {{ n.green }} then is_permissive end) as is_permissive,
        min(case when step >= {{ n.red }} then is_dark_rest end) as is_dark_at_rest
    from {{ in_window(ref('int_changes')) }} as changes
    where is_sampled
    group by intersection_id, phase
),

logged_lights as (
    select
        intersection_id,
        phase,
        max(is_valid) as has_valid
    from {{ in_window(ref('fct_intervals')) }} as intervals
    group by intersection_id, phase
),

lights as (
    -- Sets of phases are stored as bit masks, with a bit for each vehicle phase. A phase above 16 gets one
    -- only if it has a valid interval, so that one corrupt row does not renumber the other phases' bits.
    select
        intersection_id,
        phase,
        arrows.flashing_arrow,
        arrows.opposing_phase,
        arrows.delay_ds,
        coalesce(heads.is_permissive, false) as is_permissive,
        coalesce(heads.is_dark_at_rest, false) as is_dark_at_rest,
        case when {{ is_vehicle() }} and (phase <= 16 or logged_lights.has_valid) then phase end as phase_with_bit
    from logged_lights
    left join heads using (intersection_id, phase)
    full outer join arrows using (intersection_id, phase)
),

numbered_lights as (
    -- With no phase above 16, phase n has bit n - 1. Otherwise the phases are numbered in order from 0.
    select
        *,
        phase % 1000 as own_number,
        case
            when phase_with_bit is null then null
            when max(phase_with_bit) over (partition by intersection_id) <= 16 then phase - 1
            else count(phase_with_bit) over (partition by intersection_id order by phase) - 1
        end as bit_number
    from lights
)

select
    intersection_id,
    phase,
    concat(
        case {{ div('phase', 1000) }} when 1 then 'P' when 2 then 'O' when 3 then 'PO' else '' end,
        case when phase > 2000 and own_number <= 26 then chr(64 + own_number) else cast(own_number as string) end
    ) as name,
    case {{ div('phase', 1000) }}
        when 0 then 'vehicle'
        when 1 then 'pedestrian'
        when 2 then 'overlap'
        else 'pedestrian_overlap'
    end as kind,
    cast(case when bit_number < {{ var('most_bits') }} then bit_number end as integer) as set_bit,
    flashing_arrow,
    opposing_phase,
    {{ to_s('delay_ds') }} as arrow_delay_s,
    is_permissive,
    is_dark_at_rest
from numbered_lights
