{{ config(materialized='by_day', meta={'memory_days': var('backtest_windows') | max}) }}

{% set key = paper_key() ~ ', log_date, window_days' %}
{% set predictors = ['mean', 'median', 'confidence_80', 'history_only'] %}

-- Scores the paper's predictors on each day, with histograms of only the days before it.
with outcomes as (
    -- The durations to be predicted.
    select * from {{ pending_days(ref('int_daily_histograms')) }} as histograms
    where duration_ds > 0 and {{ is_vehicle() }}
),

days as (
    select distinct
        intersection_id,
        log_date
    from outcomes
),

past_counts as (
    -- For each day, how often each duration occurred in the window before it. One column per window length.
    select
        past.intersection_id,
        past.cycle_length_s,
        past.phase,
        past.state,
        days.log_date,
        past.duration_ds,
        {% for length in var('backtest_windows') %}
            sum(case when past.log_date >= days.log_date - {{ length }} then past.n end)
                as n_{{ length }}{{ ',' if not loop.last }}
        {% endfor %}
    from days
    inner join {{ ref('int_daily_histograms') }} as past
        on days.intersection_id = past.intersection_id
    where
        past.log_date between days.log_date - {{ var('backtest_windows') | max }} and days.log_date - 1
        and {{ is_vehicle('past.phase') }}
    group by all
),

first_days as (
    select
        intersection_id,
        min(log_date) as first_date
    from {{ ref('int_days') }}
    group by intersection_id
),

windows as (
    -- All windows that reach back past an intersection's first day hold the same data. To save work, score
    -- only the shortest of them (window_days), and report its scores for each (asked_days).
    select
        days.intersection_id,
        days.log_date,
        lengths.asked_days,
        min(lengths.asked_days) over (
            partition by
                days.intersection_id,
                days.log_date,
                greatest(days.log_date - lengths.asked_days, first_days.first_date)
        ) as window_days
    from days
    inner join first_days on days.intersection_id = first_days.intersection_id
    cross join (values ({{ var('backtest_windows') | join('), (') }})) as lengths (asked_days)
),

bins as (
    {% for length in var('backtest_windows') %}
        select
            {{ key }},
            duration_ds,
            n_{{ length }} as n
        from past_counts
        inner join windows using (intersection_id, log_date)
        where asked_days = {{ length }} and window_days = {{ length }} and n_{{ length }} > 0
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

tails as (
    {{ tail_sums('bins', key) }}
),

predictions as (
    -- Each predictor's duration while first_s to last_s have elapsed, exact and in whole tenths.
    select
        {{ key }},
        first_s,
        last_s,
        {% for name in predictors %}
            max(case when predictor = '{{ name }}' then predicted_ds end) as {{ name }}_ds,
            cast(floor(max(case when predictor = '{{ name }}' then predicted_ds end) + 0.5e0) as bigint)
                as {{ name }}_whole_ds{{ ',' if not loop.last }}
        {% endfor %}
    from ({{ paper_predictions('tails', key) }}) as predictions
    group by all
),

comparisons as (
    -- A prediction is scored once for each of its seconds at which the actual interval was still running.
    select
        predictions.*,
        outcomes.duration_ds,
        outcomes.n,
        least(predictions.last_s, {{ ceil_s('outcomes.duration_ds') }} - 1) as last_scored_s
    from predictions
    inner join outcomes using ({{ paper_key() }}, log_date)
    where outcomes.duration_ds > 10 * predictions.first_s
),

weighted_comparisons as (
    select
        *,
        n * (last_scored_s - first_s + 1) as n_seconds,
        {{ shortfall_ds('duration_ds', 'first_s', 'last_scored_s') }} as true_shortfall_ds
    from comparisons
),

scores as (
    -- mae60 caps the predicted and the true time left at 60 s. See shortfall_ds for how it is summed.
    select
        intersection_id,
        log_date,
        window_days,
        state,
        cast(sum(n_seconds) as bigint) as n_seconds,
        {% for name in predictors %}
            {{ exact_mean('abs(' ~ name ~ '_ds - duration_ds) / 10', 'n_seconds') }} as {{ name }}_mae_s,
            {% set error_ds = shortfall_ds(name ~ '_whole_ds', 'first_s', 'last_scored_s') ~ ' - true_shortfall_ds' %}
            {{ rounded('sum(n * abs(' ~ error_ds ~ ')) / (10 * sum(n_seconds))', 4) }} as {{ name }}_mae60_s,
            {{ exact_mean('power(' ~ name ~ '_ds - duration_ds, 2) / 100', 'n_seconds') }}
                as {{ name }}_mse_s2{{ ',' if not loop.last }}
        {% endfor %}
    from weighted_comparisons
    group by intersection_id, log_date, window_days, state
)

{% for name in predictors %}
    select
        intersection_id,
        log_date,
        '{{ name }}' as predictor,
        asked_days as window_days,
        state,
        n_seconds,
        {{ name }}_mae_s as mae_s,
        {{ name }}_mae60_s as mae60_s,
        {{ name }}_mse_s2 as mse_s2
    from scores
    inner join windows using (intersection_id, log_date, window_days)
    {{ 'union all' if not loop.last }}
{% endfor %}
