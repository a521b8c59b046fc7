{{ raw_rows(source('raw', 'loads'), {'load_id': 'integer', 'loaded_at': 'timestamp'}) }}
