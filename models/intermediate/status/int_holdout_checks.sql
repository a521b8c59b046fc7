{{ config(materialized='table') }}

{% set kind = 'intersection_id, day_kind' %}
{% set jump_ratio = var('retimed_error_ratio') %}
{% set jump_margin_s = var('retimed_error_margin_s') %}

with days as (
    select
        days.intersection_id,
        days.log_date,
        {{ day_kind(day_type(day_number('days.log_date'), 'holidays.holiday_date is not null')) }} as day_kind
    from {{ ref('fct_coverage') }} as days
    left join {{ ref('dim_holidays') }} as holidays on days.log_date = holidays.holiday_date
    where days.is_in_window
),

holdouts as (
    select
        intersection_id,
        min(log_date) as first_date,
        max(n_seconds) as most_seconds
    from {{ ref('fct_scores') }}
    group by intersection_id
),

daily_baselines as (
    -- The baseline is the median under the paper's key. Its backtests cover the training days too.
    select
        intersection_id,
        log_date,
        {{ exact_mean('mae60_s', 'n_seconds') }} as mae60_s
    from {{ ref('fct_backtests') }}
    where predictor = 'median' and state in ('green', 'red') and window_days = {{ var('backtest_windows') | min }}
    group by intersection_id, log_date
),

trained_kinds as (
    select
        {{ kind }},
        percentile_disc(0.5) within group (order by daily_baselines.mae60_s) as usual_baseline_mae60_s
    from days
    inner join holdouts using (intersection_id)
    left join daily_baselines using (intersection_id, log_date)
    where log_date < holdouts.first_date
    group by {{ kind }}
),

scores as (
    select
        scores.*,
        days.day_kind,
        trained_kinds.day_kind is not null as is_kind_learned,
        trained_kinds.usual_baseline_mae60_s,
        scores.mae60_s > {{ var('worse_error_ratio') }} * scores.baseline_mae60_s + {{ var('worse_error_margin_s') }}
            as is_worse_than_baseline
    from {{ ref('fct_scores') }} as scores
    inner join holdouts on scores.intersection_id = holdouts.intersection_id
    inner join days on scores.intersection_id = days.intersection_id and scores.log_date = days.log_date
    left join trained_kinds
        on days.intersection_id = trained_kinds.intersection_id and days.day_kind = trained_kinds.day_kind
    -- A nightly load may end a few minutes after midnight. That is too little of a day to judge by.
    where 100 * scores.n_seconds >= {{ var('min_judged_day_percent') }} * holdouts.most_seconds
),

checked_alone as (
    -- These checks need no other holdout day, so they still work when a retiming has spoiled all of them.
    select
        *,
        case
            when no_plan_share >= {{ var('retimed_no_plan_share') }}
                then concat('no learned plan fitted for ', {{ percent_text('no_plan_share') }}, ' of the day')
            -- Some signals are often off plan, so that fails only if the errors have grown too.
            when
                off_plan_share >= {{ var('retimed_off_plan_share') }}
                and (
                    is_worse_than_baseline
                    or baseline_mae60_s > {{ var('retimed_baseline_ratio') }} * usual_baseline_mae60_s
                )
                then concat('off its learned schedule for ', {{ percent_text('off_plan_share') }}, ' of the day')
            when
                within_2s < {{ var('min_hit_ratio') }} * expected_within_2s
                and within_2s < expected_within_2s - {{ var('min_hit_shortfall') }}
                then concat(
                    'only ', {{ percent_text('within_2s') }}, ' of likely times were within 2 s; expected ',
                    {{ percent_text('expected_within_2s') }}
                )
            when bound_held < {{ var('min_bound_held') }}
                then concat('only ', {{ percent_text('bound_held') }}, ' of the 80% bounds held')
            when min_held < {{ var('min_hard_bound_held') }}
                then concat('only ', {{ percent_text('min_held') }}, ' of the minimums held')
            when max_held < {{ var('min_hard_bound_held') }}
                then concat('only ', {{ percent_text('max_held') }}, ' of the maximums held')
            -- spat is seldom worse than the baseline, so the baseline's usual error is a ceiling for its own.
            when mae60_s > {{ jump_ratio }} * usual_baseline_mae60_s + {{ jump_margin_s }}
                then concat(
                    'error ', {{ seconds_text('mae60_s') }}, ', usual baseline ',
                    {{ seconds_text('usual_baseline_mae60_s') }}
                )
        end as own_failure
    from scores
),

usual_errors as (
    -- The lowest and not the mean, so that a first bad day does not excuse the second.
    select
        *,
        min(case when own_failure is null then mae60_s end) over (
            partition by {{ kind }} order by log_date rows between unbounded preceding and 1 preceding
        ) as usual_mae60_s
    from checked_alone
),

checked as (
    select
        *,
        coalesce(own_failure, case
            when mae60_s > {{ jump_ratio }} * usual_mae60_s + {{ jump_margin_s }}
                then concat(
                    'error rose from ', {{ seconds_text('usual_mae60_s') }}, ' to ', {{ seconds_text('mae60_s') }}
                )
        end) as failure
    from usual_errors
),

later_passes as (
    -- A few hours of night, or a weekend, may pass without ever running the plan that failed on a weekday.
    select
        *,
        case day_kind
            when 'weekday'
                then max(case when failure is null and day_kind = 'weekday' then n_seconds end) over later_days
            else max(case when failure is null then n_seconds end) over later_days
        end as passed_seconds
    from checked
    window later_days as (
        partition by intersection_id order by log_date rows between 1 following and unbounded following
    )
)

select
    intersection_id,
    log_date,
    is_kind_learned,
    mae60_s,
    usual_mae60_s,
    baseline_mae60_s,
    usual_baseline_mae60_s,
    is_worse_than_baseline,
    bound_held,
    off_plan_share,
    failure,
    failure is not null
    and 100 * coalesce(passed_seconds, 0) < {{ var('min_clearing_day_percent') }} * n_seconds as is_standing
from later_passes
