{#
    From situations to answers, in whole tenths and whole weights, so that every engine and
    spat_reader.py agree exactly. docs/bundle.md states the procedure.
#}

{# Each situation beside its cell in every context. A context's columns begin with its name. #}
{% macro matches(situations, cells, cell_columns) -%}
    select
        situations.*
        {%- for context in contexts() %},
            {{ context.name }}_cells.weight as {{ context.name }}_weight,
            {{ into_step_ds(context) }} as {{ context.name }}_into_ds
            {%- for percent in percents() %},
                {{ context.name }}_cells.p{{ percent }}_ds - {{ into_step_ds(context) }}
                    as {{ context.name }}_p{{ percent }}_ds
            {%- endfor %}
            {%- for column in cell_columns if context.gives_bounds %},
                {{ context.name }}_cells.{{ column }} as {{ context.name }}_{{ column }}
            {%- endfor %}
        {%- endfor %}
    from {{ situations }} as situations
    {%- for context in contexts() %}
        {%- set cells_of = context.name ~ '_cells' %}
        left join (
            select
                *,
                {%- for column in context.columns %}
                    cast(split_part(cell_key, ' ', {{ loop.index }}) as bigint) as key_{{ loop.index }},
                {%- endfor %}
                {{ colour_of('state') }} as cell_colour
            from {{ cells }} as cells
            where context = '{{ context.name }}'
        ) as {{ cells_of }}
            on
                situations.intersection_id = {{ cells_of }}.intersection_id
                and situations.phase = {{ cells_of }}.phase
                and situations.colour = {{ cells_of }}.cell_colour
                and {{ step_start_ds(context) }} = {{ cells_of }}.step_ds
                {%- for column in context.columns %}
                    and situations.{{ column }} = {{ cells_of }}.key_{{ loop.index }}
                {%- endfor %}
    {%- endfor %}
{%- endmacro %}

{#
    Pools the five points of every matching cell into `points`, sorted by time. A point packs its
    time above its weight. One that has already passed says "now", with a hundredth of the weight.
    `trusts` has a row per context and `trust_key`; one of 0 silences it. `strength` is null where
    no cell speaks. With `has_views`, each row says which contexts its reader lacks.
#}
{% macro pools(matches, trusts, trust_key, has_views=false) -%}
    {%- set points, strengths = [], [] -%}
    {%- for context in contexts() -%}
        {%- do strengths.append('case when ' ~ context.name ~ '_trusted > 0 then ' ~ context.name ~ '_weight end') -%}
        {%- for percent in percents() -%}
            {%- set time = context.name ~ '_p' ~ percent ~ '_ds' -%}
            {%- do points.append(
                'greatest(' ~ time ~ ', 3) * 4294967296 + ' ~ context.name
                ~ '_trusted * case when ' ~ time ~ ' > 0 then 100 else 1 end'
            ) -%}
        {%- endfor -%}
    {%- endfor -%}
    select
        *,
        {{ total('points', 'next_item & 4294967295') }} as total_weight
    from (
        select
            *,
            {{ sorted_array(points) }} as points,
            case
                when heaviest >= 1000 then 2
                when heaviest >= 100 then 1
                when heaviest >= 1 then 0
            end as strength
        from (select *, greatest({{ strengths | join(', ') }}, 0) as heaviest from (
            select
                matches.*
                {%- for context in contexts() %},
                    cast(matches.{{ context.name }}_weight as bigint)
                    * nullif(coalesce(trusts.{{ context.name }}_trust, 100), 0)
                    {%- if has_views %} * case
                        when not (
                            {{ 'matches.lacks_calls' if context.needs_calls else 'false' }}
                            or {{ 'matches.is_first_reader' if not context.is_first else 'false' }}
                            or {{ 'matches.lacks_bits' if context.needs_bits else 'false' }}
                        ) then 1
                    end
                    {%- endif %} as {{ context.name }}_trusted
                {%- endfor %}
            from {{ matches }} as matches
            left join (
                select
                    {{ trust_key | join(', ') }},
                    {{ colour_of('state') }} as colour
                    {%- for context in contexts() %},
                        max(case when context = '{{ context.name }}' then trust end) as {{ context.name }}_trust
                    {%- endfor %}
                from {{ trusts }} as trusts
                group by {{ trust_key | join(', ') }}, state
            ) as trusts
                on
                    matches.colour = trusts.colour
                    {%- for column in trust_key %}
                        and matches.{{ column }} = trusts.{{ column }}
                    {%- endfor %}
        ) as trusted) as weighed
    ) as pooled
{%- endmacro %}

{# The first point of a pool at which the weights so far reach `percent` of the total. #}
{% macro pool_quantile_ds(percent) -%}
    nullif(-{{ fold(
        'points',
        div('total_weight * ' ~ percent ~ ' + 99', 100),
        'case when so_far <= 0 then so_far'
        ~ ' when so_far <= (next_item & 4294967295) then -(next_item >> 32)'
        ~ ' else so_far - (next_item & 4294967295) end'
    ) }}, 0)
{%- endmacro %}

{# The weight of a pool's points from `first_ds` to `last_ds`. #}
{% macro pool_weight(first_ds, last_ds) -%}
    {{ total(
        'points',
        'case when (next_item >> 32) between ' ~ first_ds ~ ' and ' ~ last_ds ~ ' then next_item & 4294967295 else 0 end'
    ) }}
{%- endmacro %}

{# 0 to 9: the tenths of the weight that lie within 2 s of the likely time. #}
{% macro agreement() -%}
    cast(least(
        {{ div('10 * ' ~ pool_weight('likely_ds - 20', 'likely_ds + 20'), 'greatest(total_weight, 1)') }}, 9
    ) as integer)
{%- endmacro %}

{# The best of an expression over the contexts that give bounds. `@` stands for each one's name. #}
{% macro over_bounding(function, expression) -%}
    {{ function }}(
        null
        {%- for context in contexts() if context.gives_bounds -%}
            , {{ expression | replace('@', context.name) }}
        {%- endfor -%}
    )
{%- endmacro %}

{#
    A grade's share of hits. A hundred made-up trials, which take the agreement nearly at its word, stand in
    for missing ones. A reader that lacks something has few trials and agrees with itself too easily, so
    its made-up ones hit less by as much as its real ones did over all grades.
#}
{% macro tried_confidence(reader) -%}
    {%- set hits, seconds = 'coalesce(seen.' ~ reader ~ '_hit_s, 0)', 'coalesce(seen.' ~ reader ~ '_tried_s, 0)' -%}
    {%- set claimed = '(2 * agreement + 1) * (10 - off_plan)' -%}
    floor(
        1000 * (
            {{ hits }} / 10 + {{ claimed }} / 2
            {%- if reader != 'full' %} * least(
                1,
                (200 * sum({{ hits }}) over (partition by intersection_id) + 20000)
                / (sum({{ seconds }} * {{ claimed }}) over (partition by intersection_id) + 20000)
            )
            {%- endif %}
        ) / ({{ seconds }} / 10 + 100)
    ) / 1e3
{%- endmacro %}
