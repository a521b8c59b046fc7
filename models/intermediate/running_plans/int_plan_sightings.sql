{% set earlier_ends = range(1, var('n_earlier_ends') + 1) %}
{% set in_step_ds = var('in_step_ds') %}
{% set green_end = 'intersection_id, fit, at_ds, phase' %}

with plans as (
    select * from {{ learned('int_timing_plans', 'fct_timing_plans') }} as learned
),

green_ends as (
    -- Each end of an anchor phase's green, with how long ago its last few were.
    select
        colours.intersection_id,
        anchors.fit,
        colours.phase,
        colours.at_ds,
        colours.offset_ds,
        {% for n in earlier_ends %}
            colours.at_ds - lag(colours.at_ds, {{ n }}) over in_order as ago_{{ n }}_ds{{ ',' if not loop.last }}
        {% endfor %}
    from {{ pending_intersections(ref('int_colours')) }} as colours
    inner join (select distinct intersection_id, fit, anchor_phase from plans) as anchors
        on colours.intersection_id = anchors.intersection_id and colours.phase = anchors.anchor_phase
    where colours.state_before = 'green' and colours.state != 'green' and colours.mask > 0
    window in_order as (partition by colours.intersection_id, anchors.fit, colours.phase order by colours.at_ds)
),

expectations as (
    select
        intersection_id,
        fit,
        at_ds,
        green_ends.phase,
        green_ends.offset_ds,
        {% for n in earlier_ends %}
            green_ends.ago_{{ n }}_ds,
        {% endfor %}
        -- The length of the last cycle, if most of the last few were as long.
        case
            when
                1 {% for n in earlier_ends[1:] %}
                    + cast(coalesce(
                        abs(ago_{{ n }}_ds - ago_{{ n - 1 }}_ds - ago_1_ds) <= {{ in_step_ds }}, false
                    ) as integer)
                {% endfor %} >= {{ var('steady_cycles') }}
                then cast({{ div('ago_1_ds + 5', 10) }} as integer)
        end as steady_length_s,
        {{ last_known('expected.cycle_length_s') }} over in_order as expected_length_s,
        {{ last_known('expected.anchor_s') }} over in_order as expected_anchor_s,
        max(case when expected.cycle_length_s is not null then at_ds end) over in_order as expected_at_ds
    from green_ends
    full outer join {{ pending_intersections(ref('int_expected_plans')) }} as expected
        using (intersection_id, fit, at_ds)
    window in_order as (partition by intersection_id, fit order by at_ds)
),

candidates as (
    select
        expectations.*,
        plans.cycle_length_s,
        plans.anchor_s,
        plans.cycle_length_s != expectations.expected_length_s or plans.anchor_s != expectations.expected_anchor_s
            as is_unexpected,
        {{ off_cycle_ds(
            time_of_day_ds('expectations.at_ds + expectations.offset_ds') ~ ' - 10 * plans.anchor_s',
            'plans.cycle_length_s'
        ) }} as late_ds
    from expectations
    inner join plans
        on
            expectations.intersection_id = plans.intersection_id and expectations.fit = plans.fit
            and expectations.phase = plans.anchor_phase
),

votes as (
    select
        *,
        abs(late_ds) > {{ in_step_ds }} as is_shifted,
        -- An earlier end votes if it came as many cycles ago as ends ago. The expected plan may also skip its
        -- anchor, or serve it twice.
        {% for n in earlier_ends %}
            case
                when abs(ago_{{ n }}_ds - {{ 10 * n }} * cycle_length_s) <= {{ in_step_ds }}
                    then {{ var('last_end_votes') if loop.first else 1 }}
                when
                    not is_unexpected and ago_{{ n }}_ds > 5 * cycle_length_s
                    and abs({{ off_cycle_ds('ago_' ~ n ~ '_ds', 'cycle_length_s') }}) <= {{ in_step_ds }}
                    then 1
                else 0
            end {{ '+' if not loop.last }}
        {% endfor %} as n_votes
    from candidates
    where
        -- The plan that was expected until just now may take a cycle to give way.
        not (is_unexpected and coalesce(at_ds - ago_1_ds < expected_at_ds, false))
        and abs({{ off_cycle_ds('10 * coalesce(steady_length_s, 0)', 'cycle_length_s') }}) <= {{ in_step_ds }}
),

sightings as (
    select
        {{ green_end }},
        cycle_length_s,
        anchor_s,
        cast(case when is_shifted then floor((late_ds + 5) / 10) else 0 end as integer) as shift_s,
        is_unexpected,
        row_number() over (
            partition by intersection_id, fit, at_ds
            order by
                is_shifted asc, is_unexpected asc, n_votes desc, abs(late_ds) asc, cycle_length_s asc, anchor_s asc
        ) as place
    from votes
    where n_votes >= {{ var('votes_per_surprise') }} * (cast(is_unexpected as integer) + cast(is_shifted as integer))
)

select
    {{ green_end }},
    expectations.steady_length_s,
    best.cycle_length_s,
    best.anchor_s,
    best.shift_s,
    best.is_unexpected
from expectations
left join (select * from sightings where place = 1) as best using ({{ green_end }})
where phase is not null
