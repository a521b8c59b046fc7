{{ config(severity='warn', meta={'advice': 'more than ' ~ var('most_bits') ~ ' phases. Nothing need be done:
    all are predicted, but the colours of the further ones are not used to predict other lights.'
}) }}

-- A set of phases is stored as a mask of 60 bits. Any further phases still get predictions, but their
-- colours are not used to predict other lights.
select intersection_id
from {{ ref('dim_lights') }}
where kind = 'vehicle'
group by intersection_id
having count(*) > {{ var('most_bits') }}
