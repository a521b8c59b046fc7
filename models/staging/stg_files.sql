{{ raw_rows(source('raw', 'files'), {
    'load_id': 'integer', 'file': 'string', 'format': 'string', 'kind': 'string', 'n_rows': 'bigint',
    'n_landed': 'bigint', 'n_duplicate': 'bigint', 'n_rejected': 'bigint', 'is_skipped': 'boolean'
}) }}
