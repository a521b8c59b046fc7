{{ config(materialized='table') }}

{# Runs last. Until it has, as after a failed or partial build, the work stays to be done. #}
{% for model_name in [
    'fct_errors', 'fct_later_starts', 'fct_quantiles', 'fct_residuals', 'fct_survivors', 'int_paper_backtests'
] %}
    -- depends_on: {{ ref(model_name) }}
{% endfor %}

select
    intersection_id,
    log_date,
    revision
from {{ ref('int_work') }}
