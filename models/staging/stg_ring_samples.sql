{{ logged_rows(source('raw', 'ring_samples'), {'ring1_phase': 'integer', 'ring2_phase': 'integer'}) }}
