{{ config(severity='warn') }}

-- Phases past the 60th are learned and answered, but no context is keyed by their colours.
select intersection_id
from {{ ref('dim_lights') }}
where kind = 'vehicle'
group by intersection_id
having count(*) > {{ numbers().most_bits }}
