{{ logged_rows(source('raw', 'events'), {'event_code': 'integer', 'event_param': 'integer'}) }}
