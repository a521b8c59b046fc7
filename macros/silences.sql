{#
    Whether the detectors were so busy around a silence that it cannot be a lull in traffic. `n` is the
    number of detector events on its quieter side. The query must have a table named `silences`.
#}
{% macro were_detectors_busy(n) -%}
    (
        {{ n }} >= {{ var('busy_min_events') }}
        and {{ n }} * silences.silence_ds
        >= {{ var('busy_min_missed_events') }} * {{ 600 * var('busy_window_minutes') }}
    )
{%- endmacro %}
