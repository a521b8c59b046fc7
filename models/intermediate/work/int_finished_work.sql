{{ config(materialized='table') }}

{# Runs last. Until it has, as after a failed or partial build, the work stays to be done. #}
{% for model_name in [
    'fct_backtests', 'fct_confidences', 'fct_context_cells', 'fct_context_trusts', 'fct_errors',
    'fct_later_starts', 'fct_phases', 'fct_quantiles', 'fct_residuals', 'fct_scores', 'fct_survivors',
    'int_tallies'
] %}
    -- depends_on: {{ ref(model_name) }}
{% endfor %}

select
    intersection_id,
    log_date,
    revision
from {{ ref('int_work') }}
