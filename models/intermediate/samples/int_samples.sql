{{ config(meta={'batch_size': 2}) }}

{% set is_replay = var('is_replay', false) %}
{% set usual_duration_ds = "(case state when 'green' then usual_green_ds else usual_red_ds end)" %}
{% set has_calls = is_vehicle() ~ ' and waiting is not null' %}

with signals as (
    select * from {{ pending_intersections(ref('int_signal_features')) }} as pending
),

colours as (
    -- The ends are set only for the colours that are used for training.
    select
        colours.*,
        {% for column in ['ended_ds'] + later_columns() %}
            {{ 'cast(null as bigint)' if is_replay else 'ends.' ~ column }} as {{ column }}{{ ',' if not loop.last }}
        {% endfor %}
    from {{ pending_intersections(ref('int_colours')) }} as colours
    {% if not is_replay %}
        left join {{ pending_intersections(ref('int_colour_ends')) }} as ends using (intersection_id, phase, at_ds)
    {% endif %}
    where colours.state != 'dark'
),

lights as (
    select
        *,
        cast(now_ds - at_ds as integer) as elapsed_ds,
        cast(now_ds - at_ds as integer) - coalesce(usual_green_ds, 0) as overrun_ds,
        coalesce(array_contains(called_lights, phase), false) as has_call
    from ({{ at_sample_times('colours', 'signals', ['called_lights']) }}) as sampled
),

conflicts as (
    -- What each light's conflicting phases are doing. Of the green ones, the leader is the one expected to end
    -- last. One is due if it has a call, is not green, and took its colour before this light took its own.
    select
        own.intersection_id,
        own.instant_id,
        own.phase,
        min(case when other.state = 'green' then other.overrun_ds end) as leader_overrun_ds,
        {% for column in ('phase', 'elapsed_ds') %}
            -- The thousandths break a tie in favour of the lower phase.
            min_by(other.{{ column }}, case when other.state = 'green' then other.overrun_ds + other.phase / 1e3 end)
                as leader_{{ column }},
        {% endfor %}
        min(case when other.state = 'yellow' then other.elapsed_ds end) as latest_yellow_ds,
        min(case when other.state = 'red' then other.elapsed_ds end) as latest_red_ds,
        {% for name, term in [('n_due_phases', '1'), ('due_greens_ds', 'coalesce(other.usual_green_ds, 0)')] %}
            cast(sum(
                case
                    when other.has_call and other.state != 'green' and other.elapsed_ds > own.elapsed_ds then {{ term }}
                    else 0
                end
            ) as integer) as {{ name }}{{ ',' if not loop.last }}
        {% endfor %}
    from lights as own
    inner join lights as other on own.intersection_id = other.intersection_id and own.instant_id = other.instant_id
    where (own.conflicting_phases & other.mask) != 0
    group by own.intersection_id, own.instant_id, own.phase
)

select
    intersection_id,
    instant_id,
    phase,
    state,
    fit,
    purpose,
    stride_s,
    signals.now_ds,
    local_ds,
    cast(ended_ds - signals.now_ds as integer) as remaining_ds,
    {% for column in later_columns() %}
        cast(case when {{ is_knowable(column) }} then {{ column }} - signals.now_ds end as integer) as {{ column }},
    {% endfor %}

    -- Key columns and clocks that all lights share.
    cycle_length_s,
    anchor_s,
    other_length,
    off_plan,
    drift,
    day_part,
    activity,
    greens,
    clearing,
    greens_before,
    waiting,
    stage_ds,
    greens_ds,
    cycle_ds,
    anchor_ds,

    -- Those of this light.
    elapsed_ds,
    case when elapsed_ds >= {{ var('clock_end_ds') }} then elapsed_ds end as long_ds,
    {{ expected_end_clock('elapsed_ds - previous_duration_ds') }} as previous_ds,
    {{ expected_end_clock('elapsed_ds - ' ~ usual_duration_ds) }} as usual_ds,
    {{ band(usual_duration_ds) }} as usual,
    {{ band(div('usual_red_ds', 2)) }} as usual_red,
    case when {{ has_calls }} then cast(has_call as integer) end as is_called,
    case when {{ is_walk() }} and are_buttons_logged then cast(has_call as integer) end as is_pressed,

    -- Those of its conflicting phases.
    cast((waiting & nullif(conflicting_phases, 0)) != 0 as integer) as is_opposed,
    case when {{ has_calls }} and n_due_phases is not null then least(n_due_phases, {{ var('most_due') }}) end as n_due,
    case when {{ has_calls }} then {{ band('due_greens_ds') }} end as due,
    greens & conflicting_phases as rival_greens,
    case
        when leader_phase is not null then {{ numbers().green }}
        when latest_yellow_ds is not null then {{ numbers().yellow }}
        when latest_red_ds is not null then {{ numbers().red }}
    end as rival_colour,
    leader_phase as rival,
    case when leader_elapsed_ds < {{ var('clock_end_ds') }} then
        least(greatest(leader_overrun_ds + {{ var('expected_end_lead_ds') }}, 0), {{ var('expected_end_span_ds') - 1 }})
    end as rival_ds,
    coalesce(leader_elapsed_ds, latest_yellow_ds, latest_red_ds) as turn_ds,

    state_before
from lights
left join conflicts using (intersection_id, instant_id, phase)
inner join signals using (intersection_id, instant_id)
{% if not is_replay %}
    inner join {{ ref('int_fits') }} as fits using (intersection_id, fit)
{% endif %}
where
    is_start_seen and at_ds >= known_from_ds
    {% if not is_replay %}
        and ended_ds is not null and {{ is_knowable('ended_ds') }}
    {% endif %}
