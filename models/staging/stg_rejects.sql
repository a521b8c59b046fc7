{{ raw_rows(source('raw', 'rejects'), {
    'load_id': 'integer', 'file': 'string', 'line': 'bigint', 'reason': 'string',
    'intersection_id': 'string', 'log_date': 'date', 'row_text': 'string'
}) }}
