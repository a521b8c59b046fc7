with bins as (
    select
        *,
        cast(round(duration_s * 10) as bigint) as duration_ds
    from {{ pending_intersections(ref('fct_histograms')) }} as histograms
)

{{ tail_sums('bins', paper_key()) }}
