{#
    Statistics of the survivors (d > t) of a histogram. Tail sums replace a range join, so the cost
    follows bins plus seconds. `key` lists the columns that name one distribution.
#}

{#
    From rows (key, duration_ds, n): a row a bin, with the sums over it and all longer bins. They
    are the survivors at each whole second from first_s to last_s, which may be none.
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
    From tail sums and rows (percent): the quantiles of each set of survivors, as quantile_ds.
    Quantile q of n survivors is the one that n - ceil(q n) others follow. Asks and bins are sorted
    together by that count, so each ask finds its bin just behind it.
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
        ) as asks_and_bins
    ) as answered
    where percent is not null
{%- endmacro %}

{#
    From tail sums and rows (key, first_s, predictor, guess_ds): the errors of each guess over the
    survivors that begin at first_s. The sums over the bins above a guess give its absolute error.
#}
{% macro tail_errors(tails, key, guesses) -%}
    with above as (
        select
            {{ key }},
            first_s,
            predictor,
            value_ds as guess_ds,
            coalesce(max(n) over longest_first, 0) as n_above,
            coalesce(max(total_ds) over longest_first, 0) as total_above_ds
        from (
            select {{ key }}, first_s, predictor, guess_ds as value_ds, null as n, null as total_ds
            from {{ guesses }}
            union all
            select {{ key }}, first_s, null as predictor, duration_ds as value_ds, n, total_ds
            from {{ tails }}
        ) as guesses_and_bins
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
        guess_ds,
        abs(
            2 * least(total_above_ds, total_ds) - total_ds + (n - 2 * least(n_above, n)) * guess_ds
        ) / (10 * n) as mae_s,
        greatest(total_ds2 - 2 * guess_ds * total_ds + n * guess_ds * guess_ds, 0) / (100 * n)
            as mse_s2
    from above
    inner join {{ tails }} using ({{ key }}, first_s)
    where predictor is not null and first_s <= last_s
{%- endmacro %}

{# From tail sums: rows (key, first_s, last_s, predictor, guess_ds) for the paper's predictors. #}
{% macro paper_predictions(tails, key) -%}
    select
        {{ key }},
        first_s,
        last_s,
        predictor,
        case predictor when 'mean' then mean_ds else overall_ds end as guess_ds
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
        cast(quantile_ds as double) as guess_ds
    from ({{ tail_quantiles(tails, key, '(values (50), (20)) as percents (percent)') }}) as quantiles
{%- endmacro %}

{% macro paper_key() -%} intersection_id, cycle_length_s, phase, state {%- endmacro %}
