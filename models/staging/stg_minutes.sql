select
    *,
    cast(minute_at as date) as log_date
from ({{ raw_rows(source('raw', 'minutes'), {
    'load_id': 'integer', 'intersection_id': 'string', 'kind': 'string', 'minute_at': 'timestamp',
    'utc_offset_s': 'integer', 'is_ambiguous': 'boolean', 'n_rows': 'bigint',
    'n_detector_rows': 'bigint'
}) }}) as landed
