{# Rounds half up. The engines' own `round` differ on a value like 2.05, which no float holds. #}
{% macro rounded(value, places) -%}
    (floor(({{ value }}) * 1e{{ places }} + 0.5e0) / 1e{{ places }})
{%- endmacro %}

{#
    A weighted mean to four places that does not depend on the order of the rows. Floats summed in
    another order differ in their last digits, and the same data must give the same tables.
#}
{% macro exact_mean(value, weight='1') -%}
    {{ mean_of(exact_sum(value, weight), 'sum(' ~ weight ~ ')') }}
{%- endmacro %}

{# Its two halves, for a sum that is made in parts. The sum counts ten-thousandths. #}
{% macro exact_sum(value, weight) -%}
    sum(cast({{ rounded('(' ~ value ~ ') * 1e4', 0) }} as bigint) * {{ weight }})
{%- endmacro %}
{% macro mean_of(total, n) -%}
    {{ rounded('cast(' ~ total ~ ' as double) / cast(' ~ n ~ ' as double)', 0) }} / 1e4
{%- endmacro %}

{#
    The sum, over the whole seconds first_s to last_s, of how far the time left until `end_ds` is
    short of a minute. Two such sums differ by the total error with both times capped at 60 s.
#}
{% macro shortfall_ds(end_ds, first_s, last_s) -%}
    {%- set from_s = 'greatest(' ~ first_s ~ ', ' ~ div(end_ds ~ ' - 591', 10) ~ ')' -%}
    greatest({{ last_s }} - {{ from_s }} + 1, 0) * (5 * ({{ from_s }} + {{ last_s }}) + 600 - {{ end_ds }})
{%- endmacro %}
