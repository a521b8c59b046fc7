{# The events that bear on a subject of the event_codes seed, each beside its row of that seed. #}
{% macro events_about(subject, events) -%}
    (
        select
            logged.*,
            codes.meaning,
            codes.step,
            codes.is_stand_in,
            codes.disruption,
            codes.is_reset
        from {{ events }} as logged
        inner join {{ ref('event_codes') }} as codes on logged.event_code = codes.event_code
        where
            codes.subject = '{{ subject }}'
            and logged.event_param between coalesce(codes.first_param, logged.event_param)
            and coalesce(codes.last_param, logged.event_param)
    )
{%- endmacro %}
