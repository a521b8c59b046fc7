{# The numbers that define a situation. spat_reader.py and docs/bundle.md have the same ones. #}
{% macro numbers() -%}
    {{ return({
        'dark': 0, 'green': 1, 'yellow': 2, 'red': 3, 'cleared': 4,
        'day_ds': 864000,
        'slot_ds': 9000,
        'day_part_ds': 108000,
        'recent_ds': 6000,
        'most_activity': 15,
        'upset_ds': 1800,
        'in_step_ds': 30,
        'drift_step_ds': 100,
        'no_drift': 99,
        'previous_lead_ds': 900,
        'previous_span_ds': 1200,
        'clock_end_ds': 6000,
        'release_ds': 150,
        'early_release_ds': 600,
        'yellow_grace_ds': 20,
        'longest_call_ds': 360000,
        'most_bits': 60,
        'long_step_ds': 3000,
        'n_usual': 4,
        'band_ds': 25,
        'most_due': 4,
        'plain_percent': 20,
        'shifted_percent': 12,
    }) }}
{%- endmacro %}
