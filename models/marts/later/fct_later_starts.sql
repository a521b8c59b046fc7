{% set key = 'intersection_id, cycle_length_s, phase, target_phase' %}

with cases as (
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

-- The sum approach treats the start as one duration.
tails as (
    {{ tail_sums('starts', key) }}
),

means as (
    select
        {{ key }},
        first_s,
        'mean' as predictor,
        total_ds / n as guess_ds
    from tails
    where first_s <= last_s
),

sums as (
    select
        {{ key }},
        errors.n,
        errors.guess_ds as mean_ds,
        bounds.quantile_ds as bound_ds,
        errors.mae_s,
        errors.mse_s2,
        {{ each_integer('first_s', 'last_s') }} as elapsed_s
    from ({{ tail_errors('tails', key, 'means') }}) as errors
    inner join ({{ tail_quantiles('tails', key, '(values (20)) as percents (percent)') }}) as bounds
        using ({{ key }}, first_s, last_s)
),

-- The joint approach keeps the cases whose phase still runs. That set shrinks at these seconds.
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
    -- A span's cases are many, so its bound is sought first among bands of 12.8 s, then within one.
    select
        {{ key }},
        spans.last_s,
        cases.duration_ds >> 7 as band,
        cast(sum(cases.n) as bigint) as n_band,
        {{ exact_sum('abs(cases.duration_ds - spans.total_ds / spans.n) / 10', 'cases.n') }} as misses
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
        sum(misses) over whole_span as all_misses
    from bands
    window whole_span as (partition by {{ key }}, last_s)
),

ranked_cases as (
    select
        {{ key }},
        ranked_bands.last_s,
        ranked_bands.all_misses,
        cases.duration_ds,
        ranked_bands.n_below
        + sum(cases.n) over (partition by {{ key }}, ranked_bands.last_s order by cases.duration_ds) as n_up_to
    from ranked_bands
    inner join cases using ({{ key }})
    where
        5 * ranked_bands.n_below < ranked_bands.n_all
        and 5 * (ranked_bands.n_below + ranked_bands.n_band) >= ranked_bands.n_all
        and cases.duration_ds >> 7 = ranked_bands.band and cases.last_running_s >= ranked_bands.last_s
),

joints as (
    select
        {{ key }},
        spans.first_s,
        last_s,
        spans.n,
        spans.total_ds / spans.n as mean_ds,
        min(ranked_cases.duration_ds) as bound_ds,
        {{ mean_of('max(ranked_cases.all_misses)', 'spans.n') }} as mae_s,
        greatest(spans.total_ds2 / spans.n - (spans.total_ds / spans.n) * (spans.total_ds / spans.n), 0) / 100 as mse_s2
    from ranked_cases
    inner join spans using ({{ key }}, last_s)
    where 5 * ranked_cases.n_up_to >= spans.n
    group by {{ key }}, spans.first_s, last_s, spans.n, spans.total_ds, spans.total_ds2
),

joint_seconds as (
    select
        *,
        {{ each_integer('first_s', 'last_s') }} as elapsed_s
    from joints
),

estimates as (
    {% for approach, rows in [('sum', 'sums'), ('joint', 'joint_seconds')] %}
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
    -- Over the running cases, any guess has their variance plus the square of its bias.
    joint_seconds.mse_s2 + power(estimates.mean_ds - joint_seconds.mean_ds, 2) / 100
        as running_mse_s2
from estimates
left join joint_seconds using ({{ key }}, elapsed_s)
