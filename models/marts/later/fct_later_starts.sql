{% set key = 'intersection_id, cycle_length_s, phase, target_phase' %}
{# bound_s is this percentile of the starts, so 80% of them reach or exceed it. #}
{% set bound_percent = 20 %}
{# A band of starts is 2^7 tenths, or 12.8 s, wide. The width affects only speed. #}
{% set band_bits = 7 %}

with cases as (
    -- duration_ds is the time from the phase's start to the target's. last_running_s is the last whole
    -- second at which the phase's own split was still running.
    select
        {{ key }},
        cast(ceil(split_s) as integer) - 1 as last_running_s,
        cast(round(start_s * 10) as bigint) as duration_ds,
        cast(sum(n) as bigint) as n
    from {{ pending_intersections(ref('fct_later_start_histograms')) }} as histograms
    group by all
),

starts as (
    select
        {{ key }},
        duration_ds,
        sum(n) as n
    from cases
    group by all
),

-- The sum approach treats the time to the target's start like any other duration, so tail sums apply.
tails as (
    {{ tail_sums('starts', key) }}
),

means as (
    select
        {{ key }},
        first_s,
        'mean' as predictor,
        total_ds / n as predicted_ds
    from tails
    where first_s <= last_s
),

{% set percents = '(values (' ~ bound_percent ~ ')) as percents (percent)' %}

sum_estimates as (
    select
        {{ key }},
        errors.n,
        errors.predicted_ds as mean_ds,
        bounds.quantile_ds as bound_ds,
        errors.mae_s,
        errors.mse_s2,
        {{ each_integer('first_s', 'last_s') }} as elapsed_s
    from ({{ tail_errors('tails', key, 'means') }}) as errors
    inner join ({{ tail_quantiles('tails', key, percents) }}) as bounds
        using ({{ key }}, first_s, last_s)
),

-- The joint approach keeps the cases whose phase is still running. A span is a range of elapsed seconds,
-- first_s to last_s, over which that set of cases does not change.
spans as (
    select
        {{ key }},
        last_running_s as last_s,
        lag(last_running_s, 1, -1) over (partition by {{ key }} order by last_running_s) + 1
            as first_s,
        cast(sum(sum(n)) over longest_first as bigint) as n,
        cast(sum(sum(n * duration_ds)) over longest_first as bigint) as total_ds,
        cast(sum(sum(n * duration_ds * duration_ds)) over longest_first as bigint) as total_ds2
    from cases
    group by {{ key }}, last_running_s
    window longest_first as (partition by {{ key }} order by last_running_s desc)
),

bands as (
    -- Sorting all the cases of every span is slow. So count them in bands, find the band that holds the
    -- bound, and sort only that one. The same pass adds up the absolute errors of the mean.
    select
        {{ key }},
        spans.last_s,
        cases.duration_ds >> {{ band_bits }} as band,
        cast(sum(cases.n) as bigint) as n_band,
        {{ exact_sum('abs(cases.duration_ds - spans.total_ds / spans.n) / 10', 'cases.n') }} as band_error
    from spans
    inner join cases using ({{ key }})
    where cases.last_running_s >= spans.last_s
    group by all
),

ranked_bands as (
    select
        *,
        sum(n_band) over (partition by {{ key }}, last_s order by band rows unbounded preceding) - n_band as n_below,
        sum(n_band) over whole_span as n_all,
        sum(band_error) over whole_span as total_error
    from bands
    window whole_span as (partition by {{ key }}, last_s)
),

ranked_cases as (
    -- The cases of the band that holds the bound, each with the number of cases at or below it.
    select
        {{ key }},
        ranked_bands.last_s,
        ranked_bands.total_error,
        cases.duration_ds,
        ranked_bands.n_below
        + sum(cases.n) over (partition by {{ key }}, ranked_bands.last_s order by cases.duration_ds) as n_up_to
    from ranked_bands
    inner join cases using ({{ key }})
    where
        100 * ranked_bands.n_below < {{ bound_percent }} * ranked_bands.n_all
        and 100 * (ranked_bands.n_below + ranked_bands.n_band) >= {{ bound_percent }} * ranked_bands.n_all
        and cases.duration_ds >> {{ band_bits }} = ranked_bands.band and cases.last_running_s >= ranked_bands.last_s
),

joint_spans as (
    select
        {{ key }},
        spans.first_s,
        last_s,
        spans.n,
        spans.total_ds / spans.n as mean_ds,
        min(ranked_cases.duration_ds) as bound_ds,
        {{ mean_of('max(ranked_cases.total_error)', 'spans.n') }} as mae_s,
        greatest(spans.total_ds2 / spans.n - (spans.total_ds / spans.n) * (spans.total_ds / spans.n), 0) / 100 as mse_s2
    from ranked_cases
    inner join spans using ({{ key }}, last_s)
    where 100 * ranked_cases.n_up_to >= {{ bound_percent }} * spans.n
    group by {{ key }}, spans.first_s, last_s, spans.n, spans.total_ds, spans.total_ds2
),

joint_estimates as (
    select
        *,
        {{ each_integer('first_s', 'last_s') }} as elapsed_s
    from joint_spans
),

estimates as (
    {% for approach, rows in [('sum', 'sum_estimates'), ('joint', 'joint_estimates')] %}
        select
            {{ key }},
            '{{ approach }}' as approach,
            elapsed_s,
            n,
            mean_ds,
            bound_ds,
            mae_s,
            mse_s2
        from {{ rows }}
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select
    {{ key }},
    estimates.approach,
    cast(elapsed_s as integer) as elapsed_s,
    estimates.n,
    estimates.mean_ds / 10 as mean_s,
    {{ to_s('estimates.bound_ds') }} as bound_s,
    estimates.mae_s,
    estimates.mse_s2,
    -- The mean squared error of any prediction over the joint approach's cases is their variance plus
    -- the square of its distance from their mean.
    joint_estimates.mse_s2 + power(estimates.mean_ds - joint_estimates.mean_ds, 2) / 100
        as running_mse_s2
from estimates
left join joint_estimates using ({{ key }}, elapsed_s)
