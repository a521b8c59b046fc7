{#
    The situations of the pending intersections at a fit's instants, learned from or
    held out, each with the time that truly remained. Only greens and reds that teach have one.
#}
{% macro cases(fit, is_held_out=false) -%}
    {%- set n = numbers() -%}
    {#- In a long log, a third of the instants is enough for the long stays of walks and overlaps. #}
    {%- set thinning = 'case when is_thinned and stride_s >= 3 then 3 else 1 end' %}
    with samplings as (
        select * from {{ pending_intersections(ref('int_samplings' if fit == 'final' else 'int_trial_samplings')) }} as pending
        where is_held_out = {{ is_held_out }}
    ),

    truths as (
        select
            intersection_id,
            phase,
            {{ colour_of('state') }} as colour,
            -- Stand-in codes can shift the other end, but a green's start is the same to both.
            case state when 'green' then started_ds else ended_ds end as green_ds,
            ended_ds
        from {{ followed_days(ref('fct_intervals')) }} as intervals
        where {{ is_used_for_training('intervals') }} and state in ('green', 'red')
    ),

    lessons as (
        select
            colours.*,
            truths.ended_ds,
            not {{ is_vehicle('colours.phase') }}
            and (colours.colour = {{ n.red }} or {{ is_overlap('colours.phase') }}) as is_thinned
        from {{ pending_intersections(ref('int_colours')) }} as colours
        inner join truths
            on
                colours.intersection_id = truths.intersection_id
                and colours.phase = truths.phase
                and colours.colour = truths.colour
                and case colours.colour when {{ n.green }} then colours.at_ds else colours.until_ds end = truths.green_ds
        {%- if fit == 'trial' and not is_held_out %}
            -- A trial must not learn from an interval that ends on its held-out side.
            inner join (select intersection_id, max(last_ds) as last_ds from samplings group by intersection_id) as periods
                on colours.intersection_id = periods.intersection_id and truths.ended_ds <= periods.last_ds
        {%- endif %}
    )

    select
        *,
        stride_s * {{ thinning }} as stands_for_s,
        cast(ended_ds - now_ds as integer) as truth_ds
    from ({{ situations(
        'samplings', ref('int_schedules'), 'lessons', 'stride_number % ' ~ thinning ~ ' = 0'
    ) }}) as situations
{%- endmacro %}
