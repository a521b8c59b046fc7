with changes as (
    -- A set of phases is a sum of masks, so a change of colour adds a mask to one set and takes it from another.
    select
        intersection_id,
        at_ds,
        min(offset_ds) as offset_ds,
        {% for state in ('green', 'yellow') %}
            cast(sum(
                case when state = '{{ state }}' then mask else 0 end
                - case when state_before = '{{ state }}' then mask else 0 end
            ) as bigint) as {{ state }}_change,
        {% endfor %}
        cast(sum(case when state = 'red' then mask else 0 end) as bigint) as new_reds,
        cast(count_if(state = 'green') as bigint) as n_new_greens
    from {{ pending_intersections(ref('int_colours')) }} as colours
    where mask > 0
    group by intersection_id, at_ds
),

sets as (
    select
        *,
        cast(sum(green_change) over in_order as bigint) as greens,
        cast(sum(yellow_change) over in_order as bigint) as yellows,
        {{ last_known('case when n_new_greens > 0 then at_ds end') }} over in_order as green_began_ds,
        sum(n_new_greens) over (
            partition by intersection_id order by at_ds
            range between {{ var('recent_ds') }} preceding and current row
        ) as n_recent_greens,
        at_ds - lag(at_ds) over in_order as quiet_ds,
        lead(at_ds) over in_order as until_ds
    from changes
    window in_order as (partition by intersection_id order by at_ds)
),

clearings as (
    -- A phase is clearing from its yellow until any phase next turns green.
    select
        sets.*,
        sets.yellows | bit_or(case when sets.n_new_greens = 0 then sets.new_reds else 0 end)
            over (partition by sets.intersection_id, sets.green_began_ds order by sets.at_ds)
            as clearing,
        case when sets.quiet_ds > 10 * slots.silence_s then sets.quiet_ds end as silence_ds
    from sets
    {{ join_slot('sets', 'sets.at_ds + sets.offset_ds', ref('fct_schedule')) }}
),

compared as (
    select
        *,
        lag(clearing, 1, -1) over in_order != clearing as is_clearing_new,
        green_change != 0 or quiet_ds is null as are_greens_new
    from clearings
    window in_order as (partition by intersection_id order by at_ds)
)

select
    intersection_id,
    at_ds,
    until_ds,
    offset_ds,
    greens,
    clearing,
    least(n_recent_greens, {{ var('recent_greens_cap') }}) as n_recent_greens,
    {{ last_known('case when are_greens_new or is_clearing_new then at_ds end') }} over in_order
        as stage_began_ds,
    {{ last_known('case when are_greens_new then at_ds end') }} over in_order as greens_began_ds,
    {{ last_known('case when are_greens_new then greens - green_change end') }} over in_order
        as greens_before,
    silence_ds
from compared
window in_order as (partition by intersection_id order by at_ds rows unbounded preceding)
