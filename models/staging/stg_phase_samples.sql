{{ logged_rows('samples', {'phase': 'integer', 'state': 'string'}) }}
