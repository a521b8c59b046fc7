{{ config(materialized='table') }}

{# Runs last. Until it has, as after a failed or partial build, the work stays to be done. #}
{% for model_name in [
    'fct_backtests', 'fct_confidences', 'fct_context_cells', 'fct_context_trusts', 'fct_errors',
    'fct_later_starts', 'fct_phases', 'fct_quantiles', 'fct_residuals', 'fct_scores', 'fct_survivors',
    'int_tallies'
] %}
    -- depends_on: {{ ref(model_name) }}
{% endfor %}

{# A selection such as +fct_intervals+ gets here without having built everything. #}
{% set is_whole = not execute or not (
    graph.nodes.values() | selectattr('config.materialized', 'in', ['table', 'by_day', 'by_intersection'])
    | rejectattr('unique_id', 'in', selected_resources) | list
) %}

select
    intersection_id,
    log_date,
    revision
-- depends_on: {{ ref('int_work') }}
{% if is_whole %}
    from {{ ref('int_work') }}
{% elif is_partial() %}
    from {{ this }}
{% else %}
    from {{ ref('int_work') }}
    where false
{% endif %}
