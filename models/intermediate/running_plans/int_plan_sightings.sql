{% set earlier_ends = range(1, var('n_earlier_ends') + 1) %}
{% set in_step_ds = var('in_step_ds') %}
{% set green_end = 'intersection_id, fit, at_ds, phase' %}

with plans as (
    select * from {{ learned('int_timing_plans', 'fct_timing_plans') }} as learned
),

anchors as (
    select distinct
        intersection_id,
        fit,
        anchor_phase
    from plans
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
    inner join anchors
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
        {{ time_of_day_ds('at_ds + green_ends.offset_ds') }} as time_of_day_ds,
        {% for n in earlier_ends %}
            green_ends.ago_{{ n }}_ds,
        {% endfor %}
        -- The length of the last cycle, if most of the last few were as long, else 0.
        case
            when
                1 {% for n in earlier_ends[1:] %}
                    + cast(coalesce(
                        abs(ago_{{ n }}_ds - ago_{{ n - 1 }}_ds - ago_1_ds) <= {{ in_step_ds }}, false
                    ) as integer)
                {% endfor %} >= {{ var('steady_cycles') }}
                then cast({{ div('ago_1_ds + 5', 10) }} as integer)
            else 0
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
        {{ div('expectations.time_of_day_ds', var('slot_ds')) }} as quarter_hour,
        {{ off_cycle_ds('expectations.time_of_day_ds - 10 * plans.anchor_s', 'plans.cycle_length_s') }} as late_ds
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
        cast(abs(late_ds) > {{ in_step_ds }} as integer)
        + cast({{ is_short_cycle('ago_1_ds', 'cycle_length_s') }} as integer) as n_surprises,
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
        -- At another cycle length, a green ends on the anchor's second only by chance.
        and abs({{ off_cycle_ds('10 * steady_length_s', 'cycle_length_s') }}) <= {{ in_step_ds }}
),

usual_plans as (
    select distinct
        intersection_id,
        fit,
        quarter_hour,
        cycle_length_s,
        anchor_s,
        true as is_usual_now
    from {{ learned('int_schedules', 'fct_schedule') }} as slots
),

ranked as (
    select
        *,
        row_number() over (
            partition by intersection_id, fit, at_ds
            order by
                lacks_votes asc, is_shifted asc, is_unexpected asc, n_votes desc, abs(late_ds) asc,
                cycle_length_s asc, anchor_s asc
        ) as place
    from (
        select
            *,
            n_votes < {{ var('votes_per_surprise') }} * (cast(is_unexpected as integer) + n_surprises) as lacks_votes
        from votes
    ) as counted
    left join usual_plans using (intersection_id, fit, quarter_hour, cycle_length_s, anchor_s)
    where not lacks_votes or (is_usual_now and n_surprises = 0)
),

best as (
    select
        *,
        {{ last_known(
            'case when not lacks_votes then case when is_unexpected then at_ds + ' ~ var('off_schedule_ds')
            ~ ' else 0 end end'
        ) }} over (partition by intersection_id, fit order by at_ds) as off_schedule_until_ds
    from ranked
    where place = 1
),

sightings as (
    -- Off its schedule, a signal may well run what other days run at this time. That needs no votes.
    select * from best
    where not lacks_votes or at_ds < off_schedule_until_ds
),

learned_lengths as (
    -- Each whole number of seconds that passes for some plan's cycle length.
    select distinct
        plans.intersection_id,
        plans.fit,
        plans.cycle_length_s + misses.miss_s as steady_length_s,
        true as is_learned
    from plans
    cross join (select {{ each_integer(-(in_step_ds // 10), in_step_ds // 10) }} as miss_s) as misses
)

select
    {{ green_end }},
    expectations.ago_1_ds as last_cycle_ds,
    sightings.cycle_length_s,
    sightings.anchor_s,
    cast(floor((sightings.late_ds + 5) / 10) as integer) * cast(sightings.is_shifted as integer) as shift_s,
    sightings.off_schedule_until_ds,
    case when learned_lengths.is_learned is null then nullif(expectations.steady_length_s, 0) end as other_length_s
from expectations
left join learned_lengths using (intersection_id, fit, steady_length_s)
left join sightings using ({{ green_end }})
where phase is not null
