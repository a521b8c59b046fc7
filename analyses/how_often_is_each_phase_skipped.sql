-- How often does a cycle pass with no call on a phase? A phase that is never skipped may be on recall.
-- Skips are counted per cycle, so a signal with no rows in fct_cycles is left out.
select
    intersection_id,
    cycle_length_s,
    phase,
    sum(n) as n_cases,
    round(sum(case when duration_s = 0 then n else 0 end) / sum(n), 3) as skipped_share
from {{ ref('fct_histograms') }}
where state = 'split' and intersection_id in (select cycles.intersection_id from {{ ref('fct_cycles') }} as cycles)
group by intersection_id, cycle_length_s, phase
order by skipped_share desc, intersection_id asc, cycle_length_s asc, phase asc
