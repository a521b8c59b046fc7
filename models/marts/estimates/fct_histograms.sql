select
    {{ paper_key() }},
    {{ to_s('duration_ds') }} as duration_s,
    cast(sum(n) as bigint) as n
from {{ in_window(ref('int_daily_histograms')) }} as histograms
group by {{ paper_key() }}, duration_ds
