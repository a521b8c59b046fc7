{{ settings_rows(source('settings', 'holidays'), {'holiday_date': 'date'}) }}
