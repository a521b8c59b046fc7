{% set day_ds = numbers().day_ds %}

with fits as (
    select
        intersection_id,
        fit,
        first_local_ds - offset_ds as first_ds,
        training_end_local_ds - offset_ds as training_end_ds,
        last_local_ds - offset_ds as last_ds,
        -- At noon of the first held-out day, or in the middle of a shorter holdout.
        training_end_local_ds - offset_ds
        + least({{ div('last_local_ds - training_end_local_ds', 2) }}, {{ var('countdown_start_ds') }})
            as countdown_start_ds
    from {{ pending_intersections(ref('int_fits')) }} as pending
),

varieties as (
    -- The more different durations its stages have, the more cells a signal has to fill.
    select
        intersection_id,
        count(*) as n_stage_durations
    from (
        select distinct
            intersection_id,
            greens,
            clearing,
            {{ div('until_ds - at_ds', var('step_ds')) }} as n_steps
        from {{ pending_intersections(ref('int_stages')) }} as stages
    ) as durations
    group by intersection_id
),

periods as (
    select
        intersection_id,
        fit,
        'training' as purpose,
        first_ds,
        training_end_ds - 1 as last_ds,
        greatest({{ var('fewest_instants') }}, case when fit = 'final' then
            least({{ var('instants_per_stage_duration') }} * varieties.n_stage_durations, {{ var('most_instants') }})
        end) as n_instants
    from fits
    inner join varieties using (intersection_id)
    union all
    select
        intersection_id,
        fit,
        'holdout' as purpose,
        training_end_ds as first_ds,
        last_ds,
        {{ var('holdout_instants') }} as n_instants
    from fits
    where fit = 'holdout'
    union all
    select
        intersection_id,
        fit,
        'countdown' as purpose,
        countdown_start_ds as first_ds,
        countdown_start_ds + {{ var('countdown_ds') - 1 }} as last_ds,
        {{ var('countdown_instants') }} as n_instants
    from fits
    where fit = 'holdout'
),

days as (
    select
        intersection_id,
        fit,
        purpose,
        n_instants,
        greatest(first_ds, utc_day * {{ day_ds }}) as first_ds,
        least(last_ds, {{ last_ds_of('utc_day') }}) as last_ds,
        case
            when purpose != 'training' then 1
            else power(
                2, {{ var('density_doublings') }} * (utc_day - {{ div('last_ds', day_ds) }}) / {{ window_days() }}
            )
        end as density
    from (
        select
            *,
            {{ each_integer(div('first_ds', day_ds), div('last_ds', day_ds)) }} as utc_day
        from periods
        where first_ds <= last_ds
    ) as dated
)

select
    intersection_id,
    fit,
    purpose,
    first_ds,
    last_ds,
    cast(greatest(1, round(
        sum(round(density * (last_ds - first_ds) / 10)) over (partition by intersection_id, fit, purpose)
        / n_instants / density
    )) as integer) as stride_s
from days
