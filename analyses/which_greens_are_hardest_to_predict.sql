-- Which phases' greens are hardest to predict at the moment they begin? Their detectors and passage
-- times are worth a look. Phases with under 30 greens are left out.
select
    intersection_id,
    cycle_length_s,
    phase,
    errors.n as n_greens,
    round(residuals.mean_s, 1) as mean_s,
    round(errors.mae_s, 1) as mae_s
from {{ ref('fct_errors') }} as errors
inner join {{ ref('fct_residuals') }} as residuals using (intersection_id, cycle_length_s, phase, state, elapsed_s)
where state = 'green' and phase <= 255 and elapsed_s = 0 and errors.predictor = 'median' and errors.n >= 30
order by errors.mae_s desc, intersection_id asc, cycle_length_s asc, phase asc
