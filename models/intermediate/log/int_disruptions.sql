with unplaced_nights as (
    -- Rows that landed before their zone was known take noon's offset, which is wrong in the night
    -- of a clock change. From 22:00 to 04:00 holds the change in every zone.
    select distinct
        days.intersection_id,
        days.log_date,
        {{ numbers().day_ds }} * days.day_number - 10 * days.utc_offset_s as midnight_ds
    from {{ pending_days(ref('stg_minutes')) }} as landed
    inner join {{ ref('int_days') }} as days
        on landed.intersection_id = days.intersection_id and landed.log_date = days.log_date
    where landed.utc_offset_s is null and days.is_clock_changed
),

alarms as (
    select
        *,
        -- Nothing says which way the clock was set, nor whether by its old time or its new.
        case when meaning = 'clock_set' then 10 * least(abs(cast(event_param as bigint)), 3600) else 0 end
            as margin_ds
    from {{ events_about('alarm', pending_days(ref('int_events'))) }} as logged
),

{# Each source: its rows, the first and last instant that it spoils, its reason, and its light. #}
{% set sources = [
    ('alarms', 'at_ds - margin_ds', 'at_ds + margin_ds', 'meaning', 'null'),
    (pending_days(ref('int_modes')), 'at_ds', 'ended_ds - 1', 'mode', 'null'),
    (pending_days(ref('int_log_holes')), 'at_ds', 'at_ds', "'hole'", 'null'),
    (pending_days(ref('int_lost_changes')), 'at_ds', 'at_ds', "'lost_changes'", 'phase'),
    ('doubtful_minutes', 'at_ds + 300', 'at_ds + 300', "'ambiguous_time'", 'null'),
    ('unplaced_nights', 'midnight_ds - 2 * 36000', 'midnight_ds + 4 * 36000', "'ambiguous_time'", 'null'),
] %}

doubtful_minutes as (
    select * from {{ timed(ref('stg_minutes'), 'minute_at') }} as logged
    where is_ambiguous
)

{% for rows, first_ds, last_ds, reason, phase in sources %}
    select
        intersection_id,
        log_date,
        {{ first_ds }} as first_ds,
        {{ last_ds }} as last_ds,
        {{ reason }} as reason,
        cast({{ phase }} as integer) as only_phase
    from {{ rows }} as found
    {{ 'union all' if not loop.last }}
{% endfor %}
