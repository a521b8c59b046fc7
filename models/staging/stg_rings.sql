{{ settings_rows(source('settings', 'rings'), {
    'intersection_id': 'string', 'phase': 'integer', 'ring': 'integer', 'side': 'integer',
    'is_coordinated': 'boolean'
}) }}
