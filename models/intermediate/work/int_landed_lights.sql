{{ config(materialized='table') }}

{# A load never changes, so each is read once. Spark gives every load the folder 0, and so reads them all. #}
{% set standing = 'select distinct load_folder from ' ~ ref('stg_files') %}
{% set is_new = 'true' %}
{% if is_partial() %}
    {% set folders = run_query(
        standing ~ ' where load_folder not in (select load_folder from ' ~ this ~ ')'
    ).columns[0].values() %}
    {% set is_new = 'load_folder in (' ~ ([0] + folders | list) | join(', ') ~ ')' %}
{% endif %}
{% set parameters %}
    (
        select distinct load_folder, intersection_id, log_date, event_code, event_param
        from {{ ref('stg_events') }}
        where
            {{ is_new }}
            and event_code in (select event_code from {{ ref('event_codes') }} where subject = 'colour')
    )
{% endset %}

with lights as (
    {% for rows, phase, condition in [
        (events_about('colour', parameters), 'phase', 'true'),
        (ref('stg_phase_samples'), 'phase', is_new),
        (ref('stg_ring_samples'), 'ring1_phase', is_new),
        (ref('stg_ring_samples'), 'ring2_phase', is_new),
    ] %}
        select
            load_folder,
            intersection_id,
            log_date,
            {{ phase }} as phase
        from {{ rows }} as landed
        where {{ condition }} and {{ phase }} > 0
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select distinct * from lights
{% if is_partial() %}
    union all
    select * from {{ this }}
    where load_folder != 0 and load_folder in ({{ standing }})
{% endif %}
