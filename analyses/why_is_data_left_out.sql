-- What is left out of training, why, and on how many days? A cause that recurs daily is worth a site visit.
select
    intersection_id,
    kind,
    reason,
    sum(n) as n_left_out,
    count(*) as n_days,
    max(log_date) as last_date
from {{ ref('fct_exclusions') }}
group by intersection_id, kind, reason
order by n_left_out desc, intersection_id asc, kind asc, reason asc
