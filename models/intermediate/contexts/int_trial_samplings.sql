with trials as (
    select * from {{ pending_intersections(ref('int_fits')) }} as fits
    where fit = 'trial'
),

showings as (
    -- Ten minutes to plot: at noon of the first held-out day, or in the middle of a shorter time.
    select
        intersection_id,
        cut_local_ds - offset_ds + least({{ div('last_local_ds - cut_local_ds', 2) }}, 432000) as shown_ds
    from trials
),

periods as (
    select
        intersection_id,
        fit,
        false as is_held_out,
        first_local_ds - offset_ds as first_ds,
        cut_local_ds - 1 - offset_ds as last_ds,
        {{ var('fewest_instants') }} as n_instants
    from trials
    union all
    select
        intersection_id,
        fit,
        true as is_held_out,
        cut_local_ds - offset_ds as first_ds,
        last_local_ds - offset_ds as last_ds,
        {{ var('held_out_instants') }} as n_instants
    from trials
    union all
    select
        intersection_id,
        'shown' as fit,
        true as is_held_out,
        shown_ds as first_ds,
        shown_ds + 5999 as last_ds,
        300 as n_instants
    from showings
)

{{ samplings('periods') }}
