{{ settings_rows(source('settings', 'timezones'), {'intersection_id': 'string', 'timezone': 'string'}) }}
