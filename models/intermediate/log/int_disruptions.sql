with clock_change_nights as (
    -- Rows that were ingested before their time zone was set get the UTC offset of that day's noon.
    -- On the night when daylight saving time starts or ends, that offset is wrong for some of them.
    select distinct
        days.intersection_id,
        days.log_date,
        {{ numbers().day_ds }} * days.day_number - 10 * days.utc_offset_s as midnight_ds
    from {{ pending_days(ref('stg_minutes')) }} as landed
    inner join {{ ref('int_days') }} as days
        on landed.intersection_id = days.intersection_id and landed.log_date = days.log_date
    where landed.utc_offset_s is null and days.is_clock_changed
),

instant_events as (
    -- Power losses, settings of the clock, and the entries to and exits from preemption.
    select
        *,
        -- The event gives the size of a clock correction. It does not give the direction, or say whether its
        -- own timestamp is the old time or the new. So that much time is in doubt on both sides.
        case
            when meaning = 'clock_set' then 10 * least(abs(cast(event_param as bigint)), {{ var('max_clock_set_s') }})
            else 0
        end as margin_ds
    from {{ events_about('alarm', pending_days(ref('int_events'))) }} as logged
),

sampled_heads as (
    select
        intersection_id,
        log_date,
        at_ds,
        {% for name, condition in [('lit', 'step > 0 and not is_dark_rest'), ('out', 'step = 0')] %}
            cast({{ condition }} as integer) - coalesce(lag(cast({{ condition }} as integer)) over in_order, 0)
                as {{ name }}_change{{ ',' if not loop.last }}
        {% endfor %}
    from {{ nearby_days(ref('int_changes')) }} as changes
    where is_sampled and {{ is_vehicle() }}
    window in_order as (partition by intersection_id, phase order by at_ds)
),

outages as (
    -- No head shows a colour, and not all are at rest. So a dark rest at this time is no rest.
    select * from (
        select
            *,
            sum(lit_change) over in_order as n_lit,
            sum(out_change) over in_order as n_out
        from sampled_heads
        window in_order as (partition by intersection_id order by at_ds)
    ) as counted
    where n_lit = 0 and n_out > 0
),

ambiguous_minutes as (
    -- Minutes around a daylight saving change whose true time ingest could not work out. Each counts as
    -- one instant, at its middle.
    select * from {{ timed(ref('stg_minutes'), 'minute_at') }} as logged
    where is_ambiguous
)

{% set night_from_ds = 'midnight_ds - ' ~ var('clock_change_hours_before') ~ ' * 36000' %}
{% set night_to_ds = 'midnight_ds + ' ~ var('clock_change_hours_after') ~ ' * 36000' %}

{# For each source: its rows, the first and last instant affected, the reason, and the light (null for all). #}
{% set sources = [
    ('instant_events', 'at_ds - margin_ds', 'at_ds + margin_ds', 'meaning', 'null'),
    (pending_days(ref('int_modes')), 'at_ds', 'ended_ds - 1', 'mode', 'null'),
    (pending_days(ref('int_log_holes')), 'at_ds', 'at_ds', "'hole'", 'null'),
    (pending_days(ref('int_lost_changes')), 'at_ds', 'at_ds', "'lost_changes'", 'phase'),
    ('outages', 'at_ds', 'at_ds', "'flash'", 'null'),
    ('ambiguous_minutes', 'at_ds + 300', 'at_ds + 300', "'ambiguous_time'", 'null'),
    ('clock_change_nights', night_from_ds, night_to_ds, "'ambiguous_time'", 'null'),
] %}

{% for rows, first_ds, last_ds, reason, phase in sources %}
    select
        intersection_id,
        log_date,
        {{ first_ds }} as first_ds,
        {{ last_ds }} as last_ds,
        {{ reason }} as reason,
        cast({{ phase }} as integer) as only_phase,
        cast({{ 'null' if phase == 'null' else 'rule_name' }} as string) as lost_changes_rule
    from {{ rows }} as found
    {{ 'union all' if not loop.last }}
{% endfor %}
