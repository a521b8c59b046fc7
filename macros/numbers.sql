{# The codes of a light's colours, and the length of a day. Tuning numbers are vars in dbt_project.yml. #}
{% macro numbers() -%}
    {{ return({'dark': 0, 'green': 1, 'yellow': 2, 'red': 3, 'cleared': 4, 'day_ds': 864000}) }}
{%- endmacro %}
