{{ settings_rows('holidays', {'holiday_date': 'date'}) }}
