{{ config(materialized='table') }}

{# Runs last, and records the work as done. After a failed or partial build, the next one so redoes it. #}
{% for model_name in [
    'fct_backtests', 'fct_confidences', 'fct_conflicts', 'fct_context_cells', 'fct_context_trusts', 'fct_countdowns',
    'fct_errors', 'fct_forecast_cells', 'fct_forecast_chances', 'fct_forecast_countdowns',
    'fct_later_starts', 'fct_patterns', 'fct_quantiles', 'fct_residuals', 'fct_scores', 'fct_splits',
    'fct_survivors', 'fct_timing_plans', 'int_exclusion_counts'
] %}
    -- depends_on: {{ ref(model_name) }}
{% endfor %}

select
    intersection_id,
    log_date,
    revision,
    is_kept
-- depends_on: {{ ref('int_work') }}
{% if is_whole_build() %}
    from {{ ref('int_work') }}
{% elif is_partial() %}
    from {{ this }}
{% else %}
    from {{ ref('int_work') }}
    where false
{% endif %}
