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

running as (
    select
        {{ key }},
        spans.first_s,
        spans.last_s,
        spans.n,
        spans.total_ds / spans.n as mean_ds,
        spans.total_ds2 / spans.n as mean_ds2,
        cases.duration_ds,
        cast(sum(cases.n) as bigint) as n_bin
    from spans
    inner join cases using ({{ key }})
    where cases.last_running_s >= spans.last_s
    group by all
),

ranked as (
    select
        *,
        sum(n_bin) over (
            partition by {{ key }}, last_s order by duration_ds
            rows between unbounded preceding and current row
        ) as n_up_to
    from running
),

joints as (
    select
        {{ key }},
        first_s,
        last_s,
        n,
        mean_ds,
        min(case when 5 * n_up_to >= n then duration_ds end) as bound_ds,
        {{ exact_mean('abs(duration_ds - mean_ds) / 10', 'n_bin') }} as mae_s,
        greatest(mean_ds2 - mean_ds * mean_ds, 0) / 100 as mse_s2
    from ranked
    group by {{ key }}, first_s, last_s, n, mean_ds, mean_ds2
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
