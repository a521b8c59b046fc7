{#
    A weighted mean to four places that does not depend on the order of the rows. Floats summed in
    another order differ in their last digits, and the same data must give the same tables.
#}
{% macro exact_mean(value, weight='1') -%}
    floor(
        cast(sum(cast(floor(({{ value }}) * 1e4 + 0.5e0) as bigint) * {{ weight }}) as double)
        / cast(sum({{ weight }}) as double) + 0.5e0
    ) / 1e4
{%- endmacro %}
