select
    intersection_id,
    cast({{ from_ds('now_ds + offset_ds') }} as date) as log_date,
    fit,
    stride_s,
    now_ds,
    offset_ds,
    phase,
    colour,
    {% for column in context_columns() %}
        {{ column }},
    {% endfor %}
    truth_ds
from ({{ cases('trial', is_held_out=true) }}) as cases
