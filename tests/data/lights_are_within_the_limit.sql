{{ config(severity='warn', meta={'advice': 'left out, for more than ' ~ var('most_lights') ~ ' lights in the window.
    If the log was misread, remove its load with `spat undo`. If it holds several signals, give each its own id.'
}) }}

select distinct intersection_id
from {{ ref('int_days_over_light_limit') }}
where n_window_lights is not null
