-- At which signals does the context predictor improve most on the paper's method, on the holdout days?
with means as (
    select
        intersection_id,
        sum(mae60_s * n_seconds) / sum(n_seconds) as context_s,
        sum(baseline_mae60_s * n_seconds) / sum(n_seconds) as paper_s
    from {{ ref('fct_scores') }}
    group by intersection_id
)

select
    intersection_id,
    round(paper_s, 2) as baseline_mae60_s,
    round(context_s, 2) as mae60_s,
    round(1 - context_s / nullif(paper_s, 0), 3) as saved_share
from means
order by saved_share desc, intersection_id asc
