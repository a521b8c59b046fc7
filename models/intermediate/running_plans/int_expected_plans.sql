{% set in_order = 'partition by intersection_id, fit order by at_ds' %}
{% set plan = 'intersection_id, fit, cycle_length_s' %}

with plans as (
    select * from {{ learned('int_timing_plans', 'fct_timing_plans') }} as learned
),

events as (
    select
        intersection_id,
        at_ds,
        offset_ds,
        meaning,
        event_param
    from {{ events_about('plan', followed_days(ref('int_events'))) }} as logged
    union all
    -- The schedule moves on at the first change of colour in each quarter hour.
    select
        intersection_id,
        min(at_ds) as at_ds,
        offset_ds,
        null as meaning,
        null as event_param
    from {{ pending_intersections(ref('int_stages')) }} as stages
    group by intersection_id, offset_ds, {{ div('at_ds', var('slot_ds')) }}
),

instants as (
    select
        intersection_id,
        at_ds,
        min(offset_ds) as offset_ds,
        max(case when meaning in ('pattern', 'free_pattern') then event_param end) as pattern,
        case
            when max(meaning = 'free_pattern') then 0
            else
                max(case when meaning = 'cycle_length' then event_param end)
                + coalesce(max(case when meaning = 'cycle_length_above_255' then event_param end), 0)
        end as length_s
    from events
    group by intersection_id, at_ds
),

reports as (
    -- A pattern that comes alone replaces the cycle length last reported, which -1 marks here.
    select
        intersection_id,
        at_ds,
        at_ds + offset_ds as local_ds,
        {{ last_known('pattern') }} over in_order as pattern,
        cast(
            nullif({{ last_known('coalesce(length_s, case when pattern is not null then -1 end)') }} over in_order, -1)
            as integer
        ) as length_s
    from instants
    window in_order as (partition by intersection_id order by at_ds)
),

first_plans as (
    select
        {{ plan }},
        min(anchor_s) as anchor_s
    from plans
    group by all
),

choices as (
    select
        reports.intersection_id,
        slots.fit,
        reports.at_ds,
        slots.cycle_length_s as scheduled_length_s,
        slots.anchor_s as scheduled_anchor_s,
        coalesce(reports.length_s, patterns.cycle_length_s) as reported_length_s,
        -- Of the plans with the reported length: the pattern's, else the scheduled one, else any.
        case coalesce(reports.length_s, patterns.cycle_length_s)
            when patterns.cycle_length_s then patterns.anchor_s
            when slots.cycle_length_s then slots.anchor_s
            else first_plans.anchor_s
        end as reported_anchor_s
    from reports
    {{ join_slot('reports', 'reports.local_ds', learned('int_schedules', 'fct_schedule')) }}
    left join {{ learned('int_patterns', 'fct_patterns') }} as patterns
        on
            reports.intersection_id = patterns.intersection_id and slots.fit = patterns.fit
            and reports.pattern = patterns.pattern
    left join first_plans
        on
            reports.intersection_id = first_plans.intersection_id and slots.fit = first_plans.fit
            and reports.length_s = first_plans.cycle_length_s
),

expected as (
    -- If no learned plan has the reported length, the scheduled one stands in for it.
    select
        intersection_id,
        fit,
        at_ds,
        case when reported_anchor_s is null then scheduled_length_s else reported_length_s end as cycle_length_s,
        coalesce(reported_anchor_s, scheduled_anchor_s) as anchor_s,
        case when reported_anchor_s is null then reported_length_s end as other_length_s,
        reported_length_s is not null as is_reported
    from choices
)

select
    intersection_id,
    fit,
    at_ds,
    cycle_length_s,
    plans.anchor_phase,
    anchor_s,
    changes.other_length_s,
    changes.is_reported
from {{ changes_only('expected', ['cycle_length_s', 'anchor_s', 'other_length_s'], in_order) }} as changes
inner join plans using ({{ plan }}, anchor_s)
