{#
    Whether detectors that fired `n` times in the five minutes on each side of a silence would have
    fired in it: 40 times at that rate. Under 50 on a side may be the last cars before a rest.
#}
{% macro were_detectors_busy(n) -%}
    ({{ n }} >= 50 and {{ n }} * silences.silence_ds >= 40 * 3000)
{%- endmacro %}
