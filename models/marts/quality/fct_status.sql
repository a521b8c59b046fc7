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

holdout_days as (
    select
        *,
        max(n_seconds) over (partition by intersection_id) as most_seconds,
        min(log_date) over (partition by intersection_id) as first_holdout_date
    from {{ ref('fct_scores') }}
),

ranked_days as (
    select
        *,
        row_number() over (partition by intersection_id order by log_date desc) as recency
    from holdout_days
    -- A nightly load may end a few minutes after midnight. That is too little of a day to judge by.
    where 100 * n_seconds >= {{ var('min_judged_day_percent') }} * most_seconds
),

latest_scores as (
    select * from ranked_days
    where recency = 1
),

earlier_scores as (
    select
        intersection_id,
        {{ exact_mean('mae60_s') }} as usual_mae60_s
    from ranked_days
    where recency > 1
    group by intersection_id
),

daily_baselines as (
    -- The baseline is the median under the paper's key. Its backtests cover every day of the window.
    select
        backtests.intersection_id,
        {{ exact_mean('backtests.mae60_s', 'backtests.n_seconds') }} as mae60_s
    from {{ ref('fct_backtests') }} as backtests
    inner join {{ ref('dim_intersections') }} as windows on backtests.intersection_id = windows.intersection_id
    where
        backtests.predictor = 'median' and backtests.state in ('green', 'red')
        and backtests.window_days = {{ var('backtest_windows') | min }}
        and backtests.log_date between windows.window_first_date and windows.window_last_date
    group by backtests.intersection_id, backtests.log_date
),

baselines as (
    select
        intersection_id,
        percentile_disc(0.5) within group (order by mae60_s) as usual_baseline_mae60_s
    from daily_baselines
    group by intersection_id
),

log_sizes as (
    select
        days.intersection_id,
        cast(count(*) as integer) as n_days,
        sum(days.n_minutes) as n_minutes,
        -- Whether training saw a day of the same kind as the day judged: weekday or weekend.
        bool_or(
            days.log_date < latest_scores.first_holdout_date
            and ({{ day_type(day_number('days.log_date'), 'false') }} >= 5)
            = ({{ day_type(day_number('latest_scores.log_date'), 'false') }} >= 5)
        ) as is_day_type_learned
    from {{ ref('fct_coverage') }} as days
    left join latest_scores on days.intersection_id = latest_scores.intersection_id
    where days.is_in_window
    group by days.intersection_id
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
        log_sizes.is_day_type_learned,
        latest_scores.log_date as scored_date,
        latest_scores.mae60_s,
        earlier_scores.usual_mae60_s,
        latest_scores.baseline_mae60_s,
        baselines.usual_baseline_mae60_s,
        latest_scores.bound_held,
        latest_scores.off_plan_share
    from {{ ref('dim_intersections') }} as windows
    inner join log_sizes using (intersection_id)
    left join {{ ref('int_usable_log_share') }} as usable using (intersection_id)
    left join latest_scores using (intersection_id)
    left join earlier_scores using (intersection_id)
    left join baselines using (intersection_id)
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
            -- Some signals are often off plan, so that is a finding only if the errors have grown too.
            when
                off_plan_share >= {{ var('retimed_off_plan_share') }}
                and (
                    mae60_s > baseline_mae60_s
                    or baseline_mae60_s > {{ var('retimed_baseline_ratio') }} * usual_baseline_mae60_s
                )
                then case when is_day_type_learned then 'off_schedule' else 'new_day_type' end
            when mae60_s > {{ var('retimed_error_ratio') }} * usual_mae60_s + {{ var('retimed_error_margin_s') }}
                then 'error_jump'
            when bound_held < {{ var('min_bound_held') }} then 'broken_bounds'
            when mae60_s > {{ var('worse_error_ratio') }} * baseline_mae60_s + {{ var('worse_error_margin_s') }}
                then 'no_gain'
        end as finding
    from figures
),

verdicts as (
    select
        *,
        case
            when finding is null then 0
            when finding = 'no_recent_data' then 4
            when finding in ('off_schedule', 'error_jump', 'broken_bounds') then 3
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
        when 'no_holdout' then 'too few greens and reds to test on'
        when 'short_log' then concat('only ', cast({{ rounded('n_minutes / 60', 1) }} as string), ' hours of log')
        when 'lost_time'
            then concat(
                'learned from only ', {{ percent_text('learned_share') }}, ' of the log; chief loss: ',
                replace(largest_loss_reason, '_', ' ')
            )
        when 'broken_log' then concat('only ', {{ percent_text('valid_share') }}, ' of intervals are valid')
        when 'new_day_type' then 'tested on a kind of day not yet learned'
        when 'off_schedule'
            then concat('off its learned schedule for ', {{ percent_text('off_plan_share') }}, ' of the day')
        when 'error_jump'
            then concat('error rose from ', {{ seconds_text('usual_mae60_s') }}, ' to ', {{ seconds_text('mae60_s') }})
        when 'broken_bounds' then concat('only ', {{ percent_text('bound_held') }}, ' of the 80% bounds held')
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
    learned_share
from verdicts
