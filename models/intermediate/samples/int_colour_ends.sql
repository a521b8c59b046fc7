{{ config(meta={'batch_size': 2}) }}

-- It is rebuilt whenever the samples are.
-- depends_on: {{ ref('int_sample_days') }}
with colours as (
    -- `ended_ds` is set only for the greens and reds that are used for training.
    select
        colours.intersection_id,
        colours.phase,
        colours.at_ds,
        colours.until_ds,
        colours.state,
        intervals.ended_ds,
        lag(colours.state) over in_order as state_before,
        lag(colours.state, 2) over in_order as state_before_that
    from {{ pending_intersections(ref('int_colours')) }} as colours
    left join (
        select * from {{ followed_days(ref('fct_intervals')) }} as followed
        where {{ is_used_for_training('followed') }} and state in ('green', 'red')
    ) as intervals
        on
            colours.intersection_id = intervals.intersection_id and colours.phase = intervals.phase
            and colours.state = intervals.state
            -- Match on the start of a green, since stand-in event codes can shift its end and a red's start.
            and case colours.state when 'green' then colours.at_ds else colours.until_ds end
            = case intervals.state when 'green' then intervals.started_ds else intervals.ended_ds end
    window in_order as (partition by colours.intersection_id, colours.phase order by colours.at_ds)
),

runs as (
    -- In a run, greens and reds take turns and all are used for training.
    select
        *,
        count(
            case when ended_ds is null or state = coalesce(nullif(state_before, 'yellow'), state_before_that) then 1 end
        ) over (partition by intersection_id, phase order by at_ds) as run_number
    from colours
    where state != 'yellow'
),

ends as (
    select
        intersection_id,
        phase,
        at_ds,
        state,
        ended_ds,
        {% for column in later_columns() %}
            lead(ended_ds, {{ loop.index }}) over in_run as {{ column }}{{ ',' if not loop.last }}
        {% endfor %}
    from runs
    where ended_ds is not null
    window in_run as (partition by intersection_id, phase, run_number order by at_ds)
)

select * from ends
union all
-- A yellow is used if the red after it is. Its first later change is that red's end.
select
    yellows.intersection_id,
    yellows.phase,
    yellows.at_ds,
    yellows.state,
    yellows.until_ds as ended_ds,
    {% for column in later_columns() %}
        reds.{{ loop.previtem | default('ended_ds') }} as {{ column }}{{ ',' if not loop.last }}
    {% endfor %}
from colours as yellows
inner join ends as reds
    on yellows.intersection_id = reds.intersection_id and yellows.phase = reds.phase and yellows.until_ds = reds.at_ds
where yellows.state = 'yellow' and reds.state = 'red'
