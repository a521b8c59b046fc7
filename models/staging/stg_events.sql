{{ logged_rows('events', {'event_code': 'integer', 'event_param': 'integer'}) }}
