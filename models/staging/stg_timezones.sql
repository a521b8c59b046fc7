{{ settings_rows('timezones', {'intersection_id': 'string', 'timezone': 'string'}) }}
