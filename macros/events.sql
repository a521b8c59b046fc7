{#
    The events of one `subject` of the event_codes seed, such as 'colour' or 'mode', with the seed's
    columns added. `phase` is the number of the light, where the event is about one.
#}
{% macro events_about(subject, events) -%}
    (
        select
            logged.*,
            codes.meaning,
            cast(codes.light_base + cast(logged.event_param as bigint) as integer) as phase,
            codes.step,
            codes.is_stand_in,
            codes.mode
        from {{ events }} as logged
        inner join {{ ref('event_codes') }} as codes on logged.event_code = codes.event_code
        where
            codes.subject = '{{ subject }}'
            and logged.event_param between coalesce(codes.first_param, logged.event_param)
            and coalesce(codes.last_param, logged.event_param)
    )
{%- endmacro %}

{# Colour events whose parameter is out of range, so that they belong to no light. #}
{% macro unknown_lights(events) -%}
    (
        select logged.*
        from {{ events }} as logged
        inner join {{ ref('event_codes') }} as codes on logged.event_code = codes.event_code
        where codes.subject = 'colour' and logged.event_param not between codes.first_param and codes.last_param
    )
{%- endmacro %}
