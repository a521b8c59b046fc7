{# Lights 1 to 255 are vehicle phases. Walks, overlaps and their walks add 1000, 2000 and 3000. #}
{% macro is_vehicle(phase='phase') -%} {{ phase }} <= 255 {%- endmacro %}

{% macro is_overlap(phase='phase') -%} {{ phase }} between 2001 and 2255 {%- endmacro %}

{% macro set_bit(place) -%} (cast(1 as bigint) << ({{ place }})) {%- endmacro %}

{# The intersections whose phases have other bits than the usual ones. #}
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

{# Whether a row of fct_intervals teaches. #}
{% macro is_learned(intervals) -%} ({{ intervals }}.is_valid and not {{ intervals }}.is_preempted) {%- endmacro %}

{# Whether a stay ends on the day that it began. A day's usual lengths then need no other day. #}
{% macro is_within_day(started_ds, ended_ds) -%}
    {{ div(started_ds ~ ' + offset_ds', numbers().day_ds) }} = {{ div(ended_ds ~ ' + offset_ds', numbers().day_ds) }}
{%- endmacro %}
