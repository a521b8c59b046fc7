{#
    The situations of the pending intersections at the instants of int_samplings that `is_held_out`
    or not, each with the time that truly remained. Only greens and reds that teach have one.
#}
{% macro cases(is_held_out) -%}
    {%- set n = numbers() -%}
    with samplings as (
        select * from {{ pending_intersections(ref('int_samplings')) }} as pending
        where is_held_out = {{ is_held_out }}
    ),

    truths as (
        select
            intersection_id,
            phase,
            case state when 'green' then {{ n.green }} else {{ n.red }} end as colour,
            -- Stand-in codes can shift the other end, but a green's start is the same to both.
            case state when 'green' then started_ds else ended_ds end as green_ds,
            ended_ds
        from {{ followed_days(ref('fct_intervals')) }} as intervals
        where {{ is_learned('intervals') }} and state in ('green', 'red')
    )

    select
        situations.*,
        cast(truths.ended_ds - situations.now_ds as integer) as truth_ds
    from ({{ situations('samplings', ref('int_schedules')) }}) as situations
    inner join truths
        on
            situations.intersection_id = truths.intersection_id
            and situations.phase = truths.phase
            and situations.colour = truths.colour
            and case situations.colour when {{ n.green }} then situations.started_ds else situations.until_ds end
            = truths.green_ds
{%- endmacro %}
