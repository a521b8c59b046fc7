{{ logged_rows(source('raw', 'phase_samples'), {'phase': 'integer', 'state': 'string'}) }}
