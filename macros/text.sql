{# Numbers formatted for a sentence, such as '2.5 s' and '40%'. #}

{% macro seconds_text(seconds) -%}
    concat(cast({{ rounded(seconds, 1) }} as string), ' s')
{%- endmacro %}

{% macro percent_text(share) -%}
    concat(cast(cast(round(100 * {{ share }}) as integer) as string), '%')
{%- endmacro %}
