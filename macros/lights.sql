{# Lights 1 to 255 are vehicle phases. Walks, overlaps and their walks add 1000, 2000 and 3000. #}
{% macro is_vehicle(phase='phase') -%} {{ phase }} <= 255 {%- endmacro %}

{% macro is_walk(phase='phase') -%} {{ phase }} between 1001 and 1255 {%- endmacro %}

{% macro is_overlap(phase='phase') -%} {{ phase }} between 2001 and 2255 {%- endmacro %}

{% macro set_bit(place) -%} (cast(1 as bigint) << ({{ place }})) {%- endmacro %}

{# The intersections with a phase above 16. Their phases get bits in order, and not bit p - 1 for phase p. #}
{% macro wide_intersections() -%}
    select distinct intersection_id from {{ ref('dim_lights') }} where phase > 16 and set_bit is not null
{%- endmacro %}

{#
    Rows with a `phase`, each with the `mask` that it adds to a set of phases: 0 if it is in none.
    A phase up to 16 has its usual bit even if it was never learned, unless the bits are reassigned.
#}
{% macro with_masks(relation) -%}
    (
        select
            lit.*,
            coalesce(
                {{ set_bit('lights.set_bit') }},
                case when lit.phase <= 16 and wide.intersection_id is null then {{ set_bit('lit.phase - 1') }} end,
                0
            ) as mask
        from {{ relation }} as lit
        left join {{ ref('dim_lights') }} as lights
            on lit.intersection_id = lights.intersection_id and lit.phase = lights.phase
        left join ({{ wide_intersections() }}) as wide on lit.intersection_id = wide.intersection_id
    )
{%- endmacro %}

{# Whether a row of fct_intervals is used for training. #}
{% macro is_used_for_training(intervals) -%}
    ({{ intervals }}.is_valid and not {{ intervals }}.is_preempted)
{%- endmacro %}

{# Whether an interval ends on the day that it began. A day's medians count only those. #}
{% macro is_within_day(started_ds, ended_ds) -%}
    {{ div(started_ds ~ ' + offset_ds', numbers().day_ds) }} = {{ div(ended_ds ~ ' + offset_ds', numbers().day_ds) }}
{%- endmacro %}

{#
    For each flashing arrow, the light that most often changes with it: that takes the `step` of a row of
    `cues` at its `near_ds`. Where two lights always change together, their numbers tell them apart: an
    arrow has the number of its phase, or arrows 1 to 4 stand for phases 1, 3, 5 and 7.
#}
{% macro arrow_partners(cues, changes, is_candidate) -%}
    select intersection_id, arrow, phase
    from (
        select
            *,
            row_number() over (
                partition by intersection_id, arrow
                order by
                    100 * n >= {{ var('arrow_tie_percent') }} * most desc,
                    phase % 1000 = arrow desc, phase = 2 * arrow - 1 desc, n desc, phase
            ) as place
        from (
            select
                cued.intersection_id,
                cued.arrow,
                changes.phase,
                count(*) as n,
                max(count(*)) over (partition by cued.intersection_id, cued.arrow) as most
            from {{ cues }} as cued
            inner join {{ changes }} as changes
                on
                    cued.intersection_id = changes.intersection_id
                    and cued.near_ds = changes.at_ds and cued.step = changes.step
            where {{ is_candidate }}
            group by cued.intersection_id, cued.arrow, changes.phase
            having 100 * count(*) > {{ var('arrow_match_percent') }} * max(changes.n_changes)
        ) as matched
    ) as ranked
    where place = 1
{%- endmacro %}
