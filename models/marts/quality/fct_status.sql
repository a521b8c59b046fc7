{# Rebuilt in full each time: an incremental build would pass over the very signals that have gone stale. #}
{{ config(materialized='table') }}

{% set stale_days = var('stale_days') %}

with fleet as (
    -- A quantile and not the maximum, so that one clock set years ahead does not make all the others stale.
    select
        percentile_disc({{ var('fleet_latest_quantile') }})
        within group (order by {{ day_number('window_last_date') }}) as latest_day
    from {{ ref('dim_intersections') }}
),

judged_days as (
    -- The latest day whose failure stands, else the latest day. A failure on a kind of day that was
    -- learned comes first, since only that shows a retiming.
    select * from (
        select
            *,
            row_number() over (
                partition by intersection_id
                order by is_standing desc, is_standing and is_kind_learned desc, log_date desc
            ) as place
        from {{ ref('int_holdout_checks') }}
    ) as ranked
    where place = 1
),

log_sizes as (
    select
        intersection_id,
        cast(count(*) as integer) as n_days,
        sum(n_minutes) as n_minutes
    from {{ ref('fct_coverage') }}
    where is_in_window
    group by intersection_id
),

left_out as (
    select
        intersection_id,
        max(n_window_lights) as n_lights
    from {{ ref('int_days_over_light_limit') }}
    group by intersection_id
),

figures as (
    select
        intersection_id,
        windows.window_last_date as last_date,
        cast(greatest(fleet.latest_day - {{ day_number('windows.window_last_date') }}, 0) as integer)
            as days_behind,
        log_sizes.n_days,
        log_sizes.n_minutes,
        log_sizes.n_minutes / 1440
        / ({{ day_number('windows.window_last_date') }} - {{ day_number('windows.window_first_date') }} + 1)
            as logged_share,
        left_out.n_lights,
        usable.valid_share,
        usable.learned_share,
        usable.largest_loss_reason,
        judged_days.log_date as scored_date,
        judged_days.is_kind_learned,
        judged_days.failure,
        judged_days.mae60_s,
        judged_days.usual_mae60_s,
        judged_days.baseline_mae60_s,
        judged_days.usual_baseline_mae60_s,
        judged_days.is_worse_than_baseline,
        judged_days.bound_held,
        judged_days.off_plan_share,
        -- Apart from the verdict, so that no other finding can hide it.
        case
            when judged_days.mae60_s is null then 'too few greens and reds to test on'
            when judged_days.failure is not null
                then concat('on ', cast(judged_days.log_date as string), ', ', judged_days.failure)
            when recent.recent_share < {{ var('min_recent_log_share') }}
                then concat(
                    'its last days have at most ', {{ percent_text('recent.recent_share') }},
                    ' of a usual day to test on'
                )
        end as unfit_reason
    from {{ ref('dim_intersections') }} as windows
    inner join log_sizes using (intersection_id)
    left join {{ ref('int_usable_log_share') }} as usable using (intersection_id)
    left join {{ ref('int_recent_log_share') }} as recent using (intersection_id)
    left join judged_days using (intersection_id)
    left join left_out using (intersection_id)
    cross join fleet
),

findings as (
    -- The first rule that applies decides.
    select
        *,
        case
            when days_behind >= {{ stale_days }} then 'no_recent_data'
            when n_lights is not null then 'too_many_lights'
            when
                learned_share < {{ var('min_learned_share') }}
                and (learned_share > 0 or largest_loss_reason != 'no_colours')
                then 'lost_time'
            when mae60_s is null then 'no_holdout'
            when valid_share < {{ var('min_valid_share') }} then 'broken_log'
            when n_minutes < 60 * {{ var('min_log_hours') }} then 'short_log'
            when failure is not null then case when is_kind_learned then 'failed_check' else 'new_kind_of_day' end
            when unfit_reason is not null then 'little_recent_log'
            when is_worse_than_baseline then 'no_gain'
        end as finding
    from figures
),

verdicts as (
    select
        *,
        case
            when finding is null then 0
            when finding = 'no_recent_data' then 4
            when finding = 'failed_check' then 3
            when finding = 'no_gain' then 2
            else 1
        end as severity
    from findings
)

select
    intersection_id,
    case severity
        when 0 then 'good'
        when 1 then 'thin'
        when 2 then 'worse than baseline'
        when 3 then 'retimed'
        else 'stale'
    end as verdict,
    case finding
        when 'no_recent_data' then concat('no data since ', cast(last_date as string))
        when 'too_many_lights'
            then concat('left out: ', cast(n_lights as string), ' lights, and the limit is {{ var("most_lights") }}')
        when 'no_holdout' then unfit_reason
        when 'short_log' then concat('only ', cast({{ rounded('n_minutes / 60', 1) }} as string), ' hours of log')
        when 'lost_time'
            then concat(
                'learned from only ', {{ percent_text('learned_share') }}, ' of the log; chief loss: ',
                replace(largest_loss_reason, '_', ' ')
            )
        when 'broken_log' then concat('only ', {{ percent_text('valid_share') }}, ' of intervals are valid')
        when 'new_kind_of_day' then 'tested on a kind of day not yet learned'
        when 'failed_check' then failure
        when 'little_recent_log' then unfit_reason
        else concat('error ', {{ seconds_text('mae60_s') }}, ', baseline ', {{ seconds_text('baseline_mae60_s') }})
    end as reason,
    severity,
    last_date,
    days_behind,
    last_date + {{ stale_days }} as stale_date,
    n_days,
    logged_share,
    valid_share,
    scored_date,
    mae60_s,
    usual_mae60_s,
    baseline_mae60_s,
    usual_baseline_mae60_s,
    bound_held,
    off_plan_share,
    learned_share,
    unfit_reason is null as is_fit_to_broadcast,
    unfit_reason
from verdicts
