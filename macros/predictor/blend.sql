{#
    Blends the cells that match a situation into one distribution of the time left. Each quantile of each
    cell is a point, with a time and a weight. Both are whole numbers, so that every engine and
    spat_reader.py agree exactly. docs/method.md has a worked example.

    An answer's points are kept as one sorted array, each packed into a number with its time in the upper
    32 bits and its weight in the lower. Only this file knows that. A row for each point, with window sums,
    gives the same answers but is slower: int_holdout_answers then takes four times as long, which adds a sixth to
    the whole build of the benchmark's fleet.
#}

{#
    Aggregates an answer's matching cells into its points. Each row has `cell_weight`, `context_weight` and
    the cell's quantiles counted from now. A quantile that has already passed says "now", with less weight.
#}
{% macro blend() -%}
    {%- set points = [] -%}
    {%- for percent in cell_percents() -%}
        {%- set time_ds = 'p' ~ percent ~ '_ds' -%}
        {%- do points.append(
            '(cast(greatest(' ~ time_ds ~ ', ' ~ var('soonest_ds') ~ ') as bigint) << 32)'
            ~ ' + cast(cell_weight as bigint) * context_weight'
            ~ ' * case when ' ~ time_ds ~ ' > 0 then ' ~ var('passed_weight_divisor') ~ ' else 1 end'
        ) -%}
    {%- endfor -%}
    {{ sorted('flatten(array_agg(' ~ array_of(points) ~ '))') }}
{%- endmacro %}

{% macro point_time() -%} (next_item >> 32) {%- endmacro %}
{% macro point_weight() -%} (next_item & 4294967295) {%- endmacro %}

{# The weight of all of a row's `points`, or of those from `first_ds` to `last_ds`. #}
{% macro blended_weight(first_ds=none, last_ds=none) -%}
    {{ array_sum(
        'points',
        point_weight() if first_ds is none else
        'case when ' ~ point_time() ~ ' between ' ~ first_ds ~ ' and ' ~ last_ds
        ~ ' then ' ~ point_weight() ~ ' else 0 end'
    ) }}
{%- endmacro %}

{#
    The first of a row's `points` at which the weight so far reaches `percent` of the total. The fold counts
    down the weight that is still wanted, and once that is reached carries the point's time, negated.
#}
{% macro blended_quantile_ds(percent) -%}
    cast(-{{ fold(
        'points',
        div(blended_weight() ~ ' * ' ~ percent ~ ' + 99', 100),
        'case when so_far <= 0 then so_far when so_far <= ' ~ point_weight() ~ ' then -' ~ point_time()
        ~ ' else so_far - ' ~ point_weight() ~ ' end'
    ) }} as integer)
{%- endmacro %}

{# The tenths of the weight of a row's `points` that lie within a hit of its `likely_ds`, 0 to 9. #}
{% macro agreement() -%}
    cast(least({{ div(
        '10 * ' ~ blended_weight('likely_ds - ' ~ var('hit_ds'), 'likely_ds + ' ~ var('hit_ds')), blended_weight()
    ) }}, 9) as integer)
{%- endmacro %}

{# Aggregates an answer's matching cells into 0, 1 or 2, by the weight of the heaviest. #}
{% macro strength() -%}
    case
        when max(cell_weight) >= {{ var('strong_cell_weight') }} then 2
        when max(cell_weight) >= {{ var('fair_cell_weight') }} then 1
        else 0
    end
{%- endmacro %}

{#
    Aggregates the same rows as `blend` into the mean of `term` over their points, by weight. In `term`, `$time`
    stands for a point's time. This needs no sorting.
#}
{% macro blended_mean(term) -%}
    {%- set terms, weights = [], [] -%}
    {%- for percent in cell_percents() -%}
        {%- set time_ds = 'p' ~ percent ~ '_ds' -%}
        {%- set weight = 'case when ' ~ time_ds ~ ' > 0 then ' ~ var('passed_weight_divisor') ~ ' else 1 end' -%}
        {%- do weights.append(weight) -%}
        {%- do terms.append(
            weight ~ ' * ' ~ term | replace('$time', 'greatest(' ~ time_ds ~ ', ' ~ var('soonest_ds') ~ ')')
        ) -%}
    {%- endfor -%}
    sum(cast(cell_weight as bigint) * context_weight * ({{ terms | join('\n+ ') }}))
    / sum(cast(cell_weight as bigint) * context_weight * ({{ weights | join(' + ') }}))
{%- endmacro %}

{# The true time until the change with this number, from a row of int_samples. #}
{% macro true_change_ds(change_number) -%}
    {{ item(array_of(['remaining_ds'] + later_columns()), change_number ~ " + cast(state = 'yellow' as integer)") }}
{%- endmacro %}
