-- The linter cannot yet parse the lambdas that the macros write.
-- noqa: disable=PRS
with trials as (
    -- Tunings, confidences and verdicts are those of the vehicle phases.
    select * from {{ pending_intersections(ref('int_trials')) }} as pending
    where {{ is_vehicle() }}
),

matches as (
    {{ matches(
        'trials', pending_intersections(ref('int_trial_cells')),
        ['low_ds', 'high_ds', 'low_margin_ds', 'high_margin_ds']
    ) }}
),

views as (
    -- Each trial is answered in full, and every other one once more as a reader that lacks something would.
    select
        matches.*,
        readers.is_partial and (matches.waiting is null or matches.now_ds % 30 != 0) as is_first_reader,
        readers.is_partial and matches.waiting is not null and matches.now_ds % 30 != 10 as lacks_calls,
        readers.is_partial and (matches.waiting is null or matches.now_ds % 30 != 0)
        and wide.intersection_id is not null as lacks_bits
    from matches
    cross join (values (false), (true)) as readers (is_partial)
    left join ({{ wide_intersections() }}) as wide on matches.intersection_id = wide.intersection_id
    where
        not readers.is_partial
        or matches.fit = 'trial' and {{ div('matches.now_ds', '10 * matches.stride_s') }} % 2 = 0
),

guesses as (
    select
        *,
        {{ pool_quantile_ds(50) }} as likely_ds
    from ({{ pools(
        'views', pending_intersections(ref('int_trusts')),
        ['intersection_id', 'log_date', 'cycle_length_s', 'phase'], has_views=true
    ) }}) as pools
)

select
    intersection_id,
    log_date,
    {{ state_of('colour') }} as state,
    phase,
    now_ds + offset_ds as local_ds,
    case
        when fit = 'shown' then fit
        when is_first_reader then 'first'
        when lacks_calls then 'no_calls'
        else 'full'
    end as reader,
    lacks_calls,
    stride_s,
    off_plan,
    strength,
    {{ agreement() }} as agreement,
    truth_ds,
    likely_ds,
    -- The paper's key, with the same fallback.
    greatest(coalesce(paper_p50_ds, likely_ds), 3) as baseline_ds,
    -- A bound holds if it is taken at this percent of the pool, or lower.
    cast({{ div('100 * ' ~ pool_weight(0, 'truth_ds'), 'total_weight') }} as integer) as safe_percent,
    -- The share of its margin that each hard bound needed.
    {{ over_bounding('greatest', '(@_low_ds - @_into_ds - truth_ds) / @_low_margin_ds') }} as low_need,
    {{ over_bounding('greatest', '(truth_ds + @_into_ds - @_high_ds) / @_high_margin_ds') }} as high_need
from guesses
where strength is not null
