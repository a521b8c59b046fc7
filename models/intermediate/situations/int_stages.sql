{% set n = numbers() %}

with switches as (
    select
        intersection_id,
        at_ds,
        min(first_offset_ds) as offset_ds,
        {% for name, colour in [('green', n.green), ('yellow', n.yellow)] %}
            cast(sum(
                case when colour = {{ colour }} then mask else 0 end
                - case when colour_before = {{ colour }} then mask else 0 end
            ) as bigint) as {{ name }}_change,
        {% endfor %}
        cast(sum(case when colour = {{ n.red }} then mask else 0 end) as bigint)
            as new_reds,
        cast(count_if(colour = {{ n.green }}) as bigint) as n_new_greens
    from {{ pending_intersections(ref('int_colours')) }} as colours
    where mask > 0
    group by intersection_id, at_ds
),

tallies as (
    select
        *,
        cast(sum(green_change) over in_order as bigint) as greens,
        cast(sum(yellow_change) over in_order as bigint) as yellows,
        {{ last_known('case when n_new_greens > 0 then at_ds end') }} over in_order as green_began_ds,
        sum(n_new_greens) over (
            partition by intersection_id order by at_ds
            range between {{ n.recent_ds }} preceding and current row
        ) as n_recent_greens,
        at_ds - lag(at_ds) over in_order as quiet_ds,
        lead(at_ds) over in_order as until_ds
    from switches
    window in_order as (partition by intersection_id order by at_ds)
),

masks as (
    -- A phase is clearing from its yellow until any phase next turns green.
    select
        tallies.*,
        tallies.yellows | bit_or(case when tallies.n_new_greens = 0 then tallies.new_reds else 0 end)
            over (partition by tallies.intersection_id, tallies.green_began_ds order by tallies.at_ds)
            as clearing,
        tallies.quiet_ds > 10 * slots.silence_s as ends_silence
    from tallies
    {{ join_slot('tallies', 'tallies.at_ds + tallies.offset_ds', ref('fct_schedule')) }}
),

mask_changes as (
    select
        *,
        lag(clearing, 1, -1) over in_order != clearing as is_clearing_new,
        green_change != 0 or quiet_ds is null as are_greens_new
    from masks
    window in_order as (partition by intersection_id order by at_ds)
)

select
    intersection_id,
    at_ds,
    until_ds,
    offset_ds as first_offset_ds,
    greens,
    clearing,
    least(n_recent_greens, {{ n.most_recent }}) as n_recent_greens,
    {{ last_known('case when are_greens_new or is_clearing_new then at_ds end') }} over in_order
        as stage_began_ds,
    {{ last_known('case when are_greens_new then at_ds end') }} over in_order as greens_began_ds,
    {{ last_known('case when are_greens_new then greens - green_change end') }} over in_order
        as greens_before,
    max(case when ends_silence then at_ds end) over in_order as silence_ended_ds
from mask_changes
window in_order as (partition by intersection_id order by at_ds rows unbounded preceding)
