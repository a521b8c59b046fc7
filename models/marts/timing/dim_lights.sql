with arrows as (
    select * from {{ pending_intersections(ref('int_flashing_yellow_arrows')) }} as pending
),

seen as (
    select
        intersection_id,
        phase,
        max(is_valid) as has_valid
    from {{ in_window(ref('fct_intervals')) }} as intervals
    group by intersection_id, phase
),

lights as (
    -- A stray row with an odd number gets no bit, and so moves no other phase's.
    select
        intersection_id,
        phase,
        arrows.flashing_arrow,
        case when {{ is_vehicle() }} and (phase <= 16 or seen.has_valid) then phase end as member
    from seen
    full outer join arrows using (intersection_id, phase)
),

placed as (
    select
        *,
        phase % 1000 as own_number,
        case
            when member is null then null
            when max(member) over (partition by intersection_id) <= 16 then phase - 1
            else count(member) over (partition by intersection_id order by phase) - 1
        end as place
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
    cast(case when place < {{ numbers().most_bits }} then place end as integer) as set_bit,
    flashing_arrow
from placed
