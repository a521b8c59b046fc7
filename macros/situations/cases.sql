{#
    The situations of the pending intersections at a fit's instants of int_samplings, learned from or
    held out, each with the time that truly remained. Only greens and reds that teach have one.
#}
{% macro cases(fit, is_held_out=false) -%}
    {%- set n = numbers() -%}
    {#- In a long log, a third of the instants is enough for the long stays of walks and overlaps. #}
    {%- set thinning -%}
        case
            when {{ is_vehicle('situations.phase') }} or situations.stride_s < 3 then 1
            when situations.colour = {{ n.green }} and not {{ is_overlap('situations.phase') }} then 1
            else 3
        end
    {%- endset %}
    with samplings as (
        select * from {{ pending_intersections(ref('int_samplings')) }} as pending
        where fit in ('{{ fit }}', 'shown') and is_held_out = {{ is_held_out }}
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
        periods.period_last_ds,
        situations.stride_s * {{ thinning }} as stands_for_s,
        cast(truths.ended_ds - situations.now_ds as integer) as truth_ds
    from ({{ situations('samplings', ref('int_schedules')) }}) as situations
    inner join (select distinct intersection_id, period_last_ds from samplings) as periods
        on situations.intersection_id = periods.intersection_id
    inner join truths
        on
            situations.intersection_id = truths.intersection_id
            and situations.phase = truths.phase
            and situations.colour = truths.colour
            and case situations.colour when {{ n.green }} then situations.started_ds else situations.until_ds end
            = truths.green_ds
    where {{ div('situations.now_ds', '10 * situations.stride_s') }} % {{ thinning }} = 0
{%- endmacro %}
