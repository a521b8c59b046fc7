{# Rounds half up. DuckDB's and Spark's own `round` disagree on values like 2.05, which a float cannot hold. #}
{% macro rounded(value, places) -%}
    (floor(({{ value }}) * 1e{{ places }} + 0.5e0) / 1e{{ places }})
{%- endmacro %}

{#
    A weighted mean, to four decimal places, that does not depend on the order of the rows. A sum of
    floats does, in its last digits, and the same data must always give the same tables. So this sums integers.
#}
{% macro exact_mean(value, weight='1') -%}
    {{ mean_of(exact_sum(value, weight), 'sum(' ~ weight ~ ')') }}
{%- endmacro %}

{# The two steps of exact_mean, for a sum that is built up over several CTEs. The sum is in ten-thousandths. #}
{% macro exact_sum(value, weight) -%}
    sum(cast({{ rounded('(' ~ value ~ ') * 1e4', 0) }} as bigint) * {{ weight }})
{%- endmacro %}
{% macro mean_of(total, n) -%}
    {{ rounded('cast(' ~ total ~ ' as double) / cast(' ~ n ~ ' as double)', 0) }} / 1e4
{%- endmacro %}

{#
    Gives mae60 without a row for each second. mae60 compares the predicted and the true time left, with
    both capped at 60 s. A capped time is 60 s less its shortfall, max(60 s - time left, 0).

    This is the sum of the shortfalls over the elapsed seconds first_s to last_s, for an interval that lasts
    `end_ds`. It is an arithmetic series, from the first second with under 60 s left. Take it for the predicted
    and for the true duration: the difference is the total capped error over those seconds.
#}
{% macro shortfall_ds(end_ds, first_s, last_s) -%}
    {%- set from_s = 'greatest(' ~ first_s ~ ', ' ~ div(end_ds ~ ' - 591', 10) ~ ')' -%}
    greatest({{ last_s }} - {{ from_s }} + 1, 0) * (5 * ({{ from_s }} + {{ last_s }}) + 600 - {{ end_ds }})
{%- endmacro %}
