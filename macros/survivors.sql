{#
    Statistics of a histogram's survivors: the durations d that are longer than the elapsed time t.
    Joining every second to every longer bin would cost seconds times bins. Running sums from the longest
    bin down (tail sums) cost only seconds plus bins. `key` lists the columns that identify one histogram.
#}

{#
    Takes rows of (key, duration_ds, n). Gives one row per bin, with sums over that bin and all longer ones.
    Those bins are the survivors at every whole second from first_s to last_s. If no whole second lies
    between the bin and the next shorter one, last_s is less than first_s.
#}
{% macro tail_sums(histogram, key) -%}
    select
        {{ key }},
        duration_ds,
        n as n_bin,
        cast(sum(n) over longest_first as bigint) as n,
        -- Whole tenths add up exactly, in any order.
        cast(sum(n * duration_ds) over longest_first as bigint) as total_ds,
        cast(sum(n * duration_ds * duration_ds) over longest_first as bigint) as total_ds2,
        max(duration_ds) over longest_first as max_ds,
        {{ ceil_s('lead(duration_ds, 1, 0) over shorter') }} as first_s,
        {{ ceil_s('duration_ds') }} - 1 as last_s
    from {{ histogram }}
    where duration_ds > 0
    window
        shorter as (partition by {{ key }} order by duration_ds desc),
        longest_first as (
            partition by {{ key }} order by duration_ds desc
            rows between unbounded preceding and current row
        )
{%- endmacro %}

{#
    Takes tail sums and rows of (percent). Gives each quantile of each set of survivors, as quantile_ds.

    Counted from the longest down, quantile q of n survivors has n - ceil(q n) others before it. To find
    its bin without a range join, the wanted quantiles are sorted in among the bins by that count, n_longer.
    Each then takes the duration of the last bin before it.
#}
{% macro tail_quantiles(tails, key, percents) -%}
    select *
    from (
        select
            {{ key }},
            first_s,
            last_s,
            percent,
            min(duration_ds) over (
                partition by {{ key }} order by n_longer, percent nulls first
                rows between unbounded preceding and current row
            ) as quantile_ds
        from (
            select
                {{ key }},
                n - n_bin as n_longer,
                duration_ds,
                first_s,
                last_s,
                cast(null as integer) as percent
            from {{ tails }}
            union all
            select
                {{ key }},
                n - {{ div('percent * n + 99', 100) }} as n_longer,
                cast(null as bigint) as duration_ds,
                first_s,
                last_s,
                percent
            from {{ tails }}
            cross join {{ percents }}
            where first_s <= last_s
        ) as quantiles_and_bins
    ) as answered
    where percent is not null
{%- endmacro %}

{#
    Takes tail sums and rows of (key, first_s, predictor, predicted_ds). Gives the mean absolute and mean
    squared error of each prediction, over the survivors at first_s.

    The absolute error is the sum of (d - prediction) over the durations above the prediction, plus the sum of
    (prediction - d) over the rest. So it needs only the count and the total of those above, which come
    from sorting the predictions in among the bins.
#}
{% macro tail_errors(tails, key, predictions) -%}
    with above as (
        select
            {{ key }},
            first_s,
            predictor,
            value_ds as predicted_ds,
            coalesce(max(n) over longest_first, 0) as n_above,
            coalesce(max(total_ds) over longest_first, 0) as total_above_ds
        from (
            select {{ key }}, first_s, predictor, predicted_ds as value_ds, null as n, null as total_ds
            from {{ predictions }}
            union all
            select {{ key }}, first_s, null as predictor, duration_ds as value_ds, n, total_ds
            from {{ tails }}
        ) as predictions_and_bins
        window longest_first as (
            partition by {{ key }} order by value_ds desc, predictor nulls first
            rows between unbounded preceding and current row
        )
    )

    select
        {{ key }},
        first_s,
        last_s,
        predictor,
        n,
        predicted_ds,
        abs(
            2 * least(total_above_ds, total_ds) - total_ds + (n - 2 * least(n_above, n)) * predicted_ds
        ) / (10 * n) as mae_s,
        greatest(total_ds2 - 2 * predicted_ds * total_ds + n * predicted_ds * predicted_ds, 0) / (100 * n)
            as mse_s2
    from above
    inner join {{ tails }} using ({{ key }}, first_s)
    where predictor is not null and first_s <= last_s
{%- endmacro %}

{#
    Takes tail sums. Gives rows of (key, first_s, last_s, predictor, predicted_ds) for the paper's predictors:
    the survivors' mean, their median, their 20th percentile (confidence_80), and the mean of all durations
    whatever has elapsed (history_only).
#}
{% macro paper_predictions(tails, key) -%}
    select
        {{ key }},
        first_s,
        last_s,
        predictor,
        case predictor when 'mean' then mean_ds else overall_ds end as predicted_ds
    from (
        select
            *,
            total_ds / n as mean_ds,
            max(total_ds) over (partition by {{ key }}) / max(n) over (partition by {{ key }})
                as overall_ds
        from {{ tails }}
        where first_s <= last_s
    ) as means
    cross join (values ('mean'), ('history_only')) as predictors (predictor)
    union all
    select
        {{ key }},
        first_s,
        last_s,
        case percent when 50 then 'median' else 'confidence_80' end as predictor,
        cast(quantile_ds as double) as predicted_ds
    from ({{ tail_quantiles(tails, key, '(values (50), (20)) as percents (percent)') }}) as quantiles
{%- endmacro %}

{# The columns that identify one of the paper's histograms. #}
{% macro paper_key() -%} intersection_id, cycle_length_s, phase, state {%- endmacro %}
