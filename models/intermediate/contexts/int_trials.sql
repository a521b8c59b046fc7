{{ config(meta={'batch_size': 4, 'joins_as_written': true}) }}

select
    *,
    cast({{ from_ds('now_ds + offset_ds') }} as date) as log_date
from ({{ cases('trial', is_held_out=true) }}) as cases
