-- How long might a driver or a pedestrian wait at each hour of the day?
-- A long red at night need not be a long wait: the light may stay red until someone places a call.
select
    reds.intersection_id,
    reds.phase,
    lights.name,
    hour(reds.started_at) as hour_of_day,
    count(*) as n_reds,
    percentile_disc(0.5) within group (order by reds.duration_s) as median_s,
    percentile_disc(0.95) within group (order by reds.duration_s) as p95_s
from {{ ref('fct_intervals') }} as reds
inner join {{ ref('dim_intersections') }} as windows on reds.intersection_id = windows.intersection_id
inner join {{ ref('dim_lights') }} as lights
    on reds.intersection_id = lights.intersection_id and reds.phase = lights.phase
where
    reds.state = 'red' and reds.is_valid and not reds.is_preempted
    and reds.log_date between windows.window_first_date and windows.window_last_date
group by all
order by reds.intersection_id, reds.phase, hour_of_day
