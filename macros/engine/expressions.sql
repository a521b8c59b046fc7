{# Expressions that DuckDB and Spark spell differently. The default is DuckDB's spelling. #}

{# One row for each integer from `first` to `last`. Callers make sure that first <= last. #}
{% macro each_integer(first, last) -%}
    {{ adapter.dispatch('each_integer', 'spat')(first, last) }}
{%- endmacro %}
{% macro default__each_integer(first, last) -%}
    unnest(generate_series({{ first }}, {{ last }}))
{%- endmacro %}
{% macro spark__each_integer(first, last) -%}
    explode(sequence({{ first }}, {{ last }}))
{%- endmacro %}

{# Integer division, rounding toward zero. #}
{% macro div(dividend, divisor) -%}
    (({{ dividend }}) {{ adapter.dispatch('div_operator', 'spat')() }} ({{ divisor }}))
{%- endmacro %}
{% macro default__div_operator() -%} // {%- endmacro %}
{% macro spark__div_operator() -%} div {%- endmacro %}

{# The last value that is not null in a window frame. #}
{% macro last_known(value) -%}
    {{ adapter.dispatch('last_known', 'spat')(value) }}
{%- endmacro %}
{% macro default__last_known(value) -%} last_value({{ value }} ignore nulls) {%- endmacro %}
{% macro spark__last_known(value) -%} last_value({{ value }}, true) {%- endmacro %}

{# Milliseconds from 1970 to a timestamp, with no regard to any zone. #}
{% macro to_ms(timestamp) -%}
    {{ adapter.dispatch('to_ms', 'spat')(timestamp) }}
{%- endmacro %}
{% macro default__to_ms(timestamp) -%} epoch_ms({{ timestamp }}) {%- endmacro %}
{% macro spark__to_ms(timestamp) -%} unix_millis(cast({{ timestamp }} as timestamp)) {%- endmacro %}

{# The timestamp that lies so many tenths of a second after 1970. #}
{% macro from_ds(tenths) -%}
    {{ adapter.dispatch('from_ds', 'spat')(tenths) }}
{%- endmacro %}
{% macro default__from_ds(tenths) -%} make_timestamp(({{ tenths }}) * 100000) {%- endmacro %}
{% macro spark__from_ds(tenths) -%} timestamp_millis(({{ tenths }}) * 100) {%- endmacro %}

{# Milliseconds from 1970 UTC to the instant when a zone's clocks show `timestamp`. #}
{% macro zoned_ms(timestamp, zone) -%}
    {{ adapter.dispatch('zoned_ms', 'spat')(timestamp, zone) }}
{%- endmacro %}
{% macro default__zoned_ms(timestamp, zone) -%}
    epoch_ms(timezone({{ zone }}, {{ timestamp }}))
{%- endmacro %}
{% macro spark__zoned_ms(timestamp, zone) -%}
    unix_millis(to_utc_timestamp({{ timestamp }}, {{ zone }}))
{%- endmacro %}

{# By how many tenths of a second a zone's clocks are ahead of UTC at an instant. #}
{% macro zone_offset_ds(at_ds, zone) -%}
    ({{ to_ds(adapter.dispatch('on_clocks', 'spat')(from_ds(at_ds), zone)) }} - {{ at_ds }})
{%- endmacro %}
{% macro default__on_clocks(utc, zone) -%} timezone({{ zone }}, timezone('UTC', {{ utc }})) {%- endmacro %}
{% macro spark__on_clocks(utc, zone) -%} from_utc_timestamp({{ utc }}, {{ zone }}) {%- endmacro %}

{# The `value` of a group's row with the highest `score`, and among equals the highest `tie_breaker`. #}
{% macro best(value, score, tie_breaker) -%}
    max_by({{ value }}, ({{ score }}, {{ tie_breaker }}))
{%- endmacro %}

{# The texts of a group, joined in order. #}
{% macro joined(text, separator, order) -%}
    {{ adapter.dispatch('joined', 'spat')(text, separator, order) }}
{%- endmacro %}
{% macro default__joined(text, separator, order) -%}
    string_agg({{ text }}, '{{ separator }}' order by {{ order }})
{%- endmacro %}
{% macro spark__joined(text, separator, order) -%}
    listagg({{ text }}, '{{ separator }}') within group (order by {{ order }})
{%- endmacro %}

{# An array of a group's quantiles, each the smallest value that has its percent at or below it. #}
{% macro quantiles(value, percents) -%}
    {{ adapter.dispatch('quantiles', 'spat')(value, percents) }}
{%- endmacro %}
{% macro default__quantiles(value, percents) -%}
    quantile_disc({{ value }}, [{% for percent in percents %}{{ percent / 100 }}, {% endfor %}])
{%- endmacro %}
{% macro spark__quantiles(value, percents) -%}
    array({% for percent in percents -%}
        {{ item(sorted('array_agg(' ~ value ~ ')'), div(percent ~ ' * greatest(count(' ~ value ~ '), 1) + 99', 100)) }}{{ ', ' if not loop.last }}
    {%- endfor %})
{%- endmacro %}

{# An array of the given expressions. #}
{% macro array_of(values) -%}
    {{ adapter.dispatch('array_of', 'spat')(values | join(',\n')) }}
{%- endmacro %}
{% macro default__array_of(values) -%} list_value({{ values }}) {%- endmacro %}
{% macro spark__array_of(values) -%} array({{ values }}) {%- endmacro %}

{# An array in ascending order. #}
{% macro sorted(items) -%}
    {{ adapter.dispatch('sorted', 'spat')(items) }}
{%- endmacro %}
{% macro default__sorted(items) -%} list_sort({{ items }}) {%- endmacro %}
{% macro spark__sorted(items) -%} sort_array({{ items }}) {%- endmacro %}

{# An array's item at a place counted from 1. #}
{% macro item(items, place) -%}
    {{ adapter.dispatch('item', 'spat')(items, place) }}
{%- endmacro %}
{% macro default__item(items, place) -%} {{ items }}[{{ place }}] {%- endmacro %}
{% macro spark__item(items, place) -%} try_element_at({{ items }}, cast({{ place }} as integer)) {%- endmacro %}

{# Folds an array into a bigint. `step` is an expression of `so_far` and `next_item`. #}
{% macro fold(items, start, step) -%}
    {{ adapter.dispatch('fold', 'spat')(items, 'cast(' ~ start ~ ' as bigint)', step) }}
{%- endmacro %}
{% macro default__fold(items, start, step) -%}
    list_reduce({{ items }}, lambda so_far, next_item: {{ step }}, {{ start }})
{%- endmacro %}
{% macro spark__fold(items, start, step) -%}
    aggregate({{ items }}, {{ start }}, (so_far, next_item) -> {{ step }})
{%- endmacro %}

{# The sum over an array of an expression of `next_item`, as a bigint. #}
{% macro array_sum(items, term) -%}
    {{ adapter.dispatch('array_sum', 'spat')(items, term) }}
{%- endmacro %}
{% macro default__array_sum(items, term) -%}
    cast(list_sum(list_transform({{ items }}, lambda next_item: {{ term }})) as bigint)
{%- endmacro %}
{% macro spark__array_sum(items, term) -%} {{ fold(items, 0, 'so_far + (' ~ term ~ ')') }} {%- endmacro %}
