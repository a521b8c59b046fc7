{# Whole each time: an intersection goes stale exactly when it has no new data to be redone for. #}
{{ config(materialized='table') }}

{% set stale_days = 3 %}

with fleet as (
    -- Not the maximum, or one clock that runs years ahead would make a whole city stale.
    select percentile_disc(0.9) within group (order by {{ day_number('window_last_date') }}) as latest_day
    from {{ ref('dim_intersections') }}
),

trials as (
    select
        *,
        max(n_seconds) over (partition by intersection_id) as most_seconds,
        min(log_date) over (partition by intersection_id) as first_trial_date
    from {{ ref('fct_scores') }}
),

ranked as (
    select
        *,
        row_number() over (partition by intersection_id order by log_date desc) as place
    from trials
    -- The few minutes after midnight that end a nightly load are no day to judge by.
    where 4 * n_seconds >= most_seconds
),

scores as (
    select * from ranked
    where place = 1
),

usuals as (
    select
        intersection_id,
        {{ exact_mean('mae60_s') }} as usual_mae60_s
    from ranked
    where place > 1
    group by intersection_id
),

daily_baselines as (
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

logs as (
    select
        days.intersection_id,
        cast(count(*) as integer) as n_days,
        sum(days.n_minutes) as n_minutes,
        bool_or(
            days.log_date < scores.first_trial_date
            and ({{ day_type(day_number('days.log_date'), 'false') }} >= 5)
            = ({{ day_type(day_number('scores.log_date'), 'false') }} >= 5)
        ) as is_day_type_learned
    from {{ ref('fct_coverage') }} as days
    left join scores on days.intersection_id = scores.intersection_id
    where days.is_in_window
    group by days.intersection_id
),

figures as (
    select
        intersection_id,
        windows.window_last_date as last_date,
        cast(greatest(fleet.latest_day - {{ day_number('windows.window_last_date') }}, 0) as integer)
            as days_behind,
        logs.n_days,
        logs.n_minutes,
        logs.n_minutes / 1440
        / ({{ day_number('windows.window_last_date') }} - {{ day_number('windows.window_first_date') }} + 1)
            as logged_share,
        yields.valid_share,
        yields.learned_share,
        yields.chief_loss,
        logs.is_day_type_learned,
        scores.log_date as scored_date,
        scores.mae60_s,
        usuals.usual_mae60_s,
        scores.baseline_mae60_s,
        baselines.usual_baseline_mae60_s,
        scores.bound_held,
        scores.off_plan_share
    from {{ ref('dim_intersections') }} as windows
    inner join logs using (intersection_id)
    left join {{ ref('int_usable_log_share') }} as yields using (intersection_id)
    left join scores using (intersection_id)
    left join usuals using (intersection_id)
    left join baselines using (intersection_id)
    cross join fleet
),

findings as (
    -- Some signals are always much off their schedule, so that alone shows no change.
    select
        *,
        case
            when days_behind >= {{ stale_days }} then 'silence'
            when learned_share < 0.6 and (learned_share > 0 or chief_loss != 'no_colours') then 'lost_time'
            when mae60_s is null then 'no_trial'
            when valid_share < 0.5 then 'broken_log'
            when n_minutes < 2 * 1440 then 'short_log'
            when
                off_plan_share >= 0.2
                and (mae60_s > baseline_mae60_s or baseline_mae60_s > 1.5 * usual_baseline_mae60_s)
                then case when is_day_type_learned then 'off_schedule' else 'new_day_type' end
            when mae60_s > 2 * usual_mae60_s + 1 then 'error_jump'
            when bound_held < 0.65 then 'broken_bounds'
            when mae60_s > 1.1 * baseline_mae60_s + 0.1 then 'no_gain'
        end as finding
    from figures
),

verdicts as (
    select
        *,
        case
            when finding is null then 0
            when finding = 'silence' then 4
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
        when 'silence' then concat('no data since ', cast(last_date as string))
        when 'no_trial' then 'too few greens and reds to test on'
        when 'short_log' then concat('only ', cast({{ rounded('n_minutes / 60', 1) }} as string), ' hours of log')
        when 'lost_time'
            then concat(
                'learned from only ', {{ percent_text('learned_share') }}, ' of the log; chief loss: ',
                replace(chief_loss, '_', ' ')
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
