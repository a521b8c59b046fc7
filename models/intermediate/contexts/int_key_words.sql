{% set key = 'intersection_id, context, cell_key' %}
{% set drift_step_s = var('drift_step_ds') // 10 %}
{% set n_day_parts = numbers().day_ds // var('day_part_ds') %}

with cell_keys as (
    select distinct {{ key }}
    from {{ pending_intersections(ref('int_cells')) }} as cells
    where fit = 'final'
),

key_values as (
    select
        {{ key }},
        places.place,
        split_part(contexts.key_columns, ' ', places.place) as key_column,
        try_cast(split_part(cell_key, ' ', places.place) as bigint) as key_value
    from cell_keys
    inner join {{ ref('contexts') }} as contexts using (context)
    cross join (select {{ each_integer(1, key_columns() | length) }} as place) as places
),

members as (
    select
        sets.intersection_id,
        sets.key_value,
        lights.phase,
        lead(lights.phase) over (partition by sets.intersection_id, sets.key_value order by lights.phase) is null
            as is_last
    from (
        select distinct
            intersection_id,
            key_value
        from key_values
        where key_column in ('greens', 'greens_before', 'clearing', 'waiting', 'rival_greens')
    ) as sets
    inner join {{ with_masks(ref('dim_lights')) }} as lights on sets.intersection_id = lights.intersection_id
    where (sets.key_value & lights.mask) != 0
),

phase_lists as (
    -- Such as "2", "2 and 6" or "1, 2 and 6".
    select
        intersection_id,
        key_value,
        concat_ws(
            ' and ',
            {{ joined('case when not is_last then cast(phase as string) end', ', ', 'phase') }},
            cast(max(phase) as string)
        ) as phases
    from members
    group by intersection_id, key_value
),

phrases as (
    -- A value that says nothing, such as that no phase is clearing, has no phrase.
    select
        {{ key }},
        place,
        case key_column
            when 'cycle_length_s' then case when key_value = 0 then 'free running' else key_value || ' s cycle' end
            when 'anchor_s'
                then case when split_part(cell_key, ' ', 1) != '0' then 'anchor at second ' || key_value end
            when 'other_length'
                then case
                    when key_value = 0 then 'free against the schedule'
                    else concat('but keeps one of ', {{ range_text('key_value', var('other_length_step_s')) }}, ' s')
                end
            when 'off_plan' then case when key_value = 1 then 'off plan' end
            when 'drift'
                then case
                    when key_value = {{ var('no_drift') }} then null
                    when key_value < 0 then concat({{ range_text('(-1 - key_value)', drift_step_s) }}, ' s early')
                    else concat({{ range_text('key_value', drift_step_s) }}, ' s late')
                end
            when 'day_part'
                then concat(
                    case when key_value < {{ n_day_parts }} then 'weekday, ' else 'weekend or holiday, ' end,
                    {{ range_text('(key_value % ' ~ n_day_parts ~ ')', var('day_part_ds') // 36000, ':00') }}
                )
            when 'activity'
                then case when key_value > 0 then concat('at least ', key_value * key_value, ' recent greens') end
            when 'greens' then coalesce(phases, 'none') || ' green'
            when 'greens_before' then 'after ' || coalesce(phases, 'none') || ' green'
            when 'clearing' then phases || ' clearing'
            when 'waiting' then coalesce(phases, 'none') || ' waiting'
            when 'is_called' then case when key_value = 1 then 'called' else 'not called' end
            when 'is_pressed' then case when key_value = 1 then 'button pressed' else 'button not pressed' end
            when 'is_opposed' then case when key_value = 1 then 'a' else 'no' end || ' conflicting phase waits'
            when 'n_due' then key_value || ' due before it'
            when 'due'
                then concat(
                    'at least ', {{ div('key_value * key_value * ' ~ var('band_ds'), 10) }}, ' s of green due before it'
                )
            when 'rival' then 'conflicting phase ' || key_value || ' green'
            when 'rival_colour'
                then case key_value
                    when {{ numbers().green }} then 'a conflicting phase green'
                    when {{ numbers().yellow }} then 'a conflicting phase yellow'
                    else 'all conflicting phases red'
                end
            else key_column || ' = ' || key_value
        end as phrase
    from key_values
    left join phase_lists using (intersection_id, key_value)
)

select
    {{ key }},
    coalesce({{ joined('phrase', '; ', 'place') }}, 'any situation') as key_in_words
from phrases
group by {{ key }}
