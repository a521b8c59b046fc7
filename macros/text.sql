{# Figures as they stand in a sentence. #}

{% macro seconds_text(seconds) -%}
    concat(cast({{ rounded(seconds, 1) }} as string), ' s')
{%- endmacro %}

{% macro percent_text(share) -%}
    concat(cast(cast(round(100 * {{ share }}) as integer) as string), '%')
{%- endmacro %}
