{{ logged_rows('rings', {'ring1_phase': 'integer', 'ring2_phase': 'integer'}) }}
