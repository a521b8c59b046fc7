select
    *,
    cast({{ from_ds('now_ds + offset_ds') }} as date) as log_date
from ({{ cases(is_held_out=true) }}) as cases
