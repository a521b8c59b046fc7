{#
    What a phase's rivals are doing. Each instant has one short list of the phases' turns, from which
    every phase picks those of its rivals. A turn packs these fields into a number, highest first, so
    that the green that should end last sorts first, then the latest yellow, then the latest red.
#}
{% macro turn_fields() -%}
    {#- Each field's lowest bit and its width. `over_ds` is the time in the colour, less a green's usual one. -#}
    {{ return({'colour': (57, 2), 'over_ds': (27, 30), 'phase': (19, 8), 'usual_ds': (6, 13), 'set_bit': (0, 6)}) }}
{%- endmacro %}

{% macro turn_field(turn, name) -%}
    {%- set place, width = turn_fields()[name] -%}
    ((({{ turn }} >> {{ place }}) & {{ 2 ** width - 1 }}){% if name == 'over_ds' %} - {{ numbers().clock_end_ds }}{% endif %})
{%- endmacro %}

{# Whether a turn is that of a phase in a set. #}
{% macro is_turn_of(turn, phases) -%}
    (({{ phases }} >> cast({{ turn_field(turn, 'set_bit') }} as integer)) & 1) = 1
{%- endmacro %}

{# One row an instant, with the sorted turns of the phases that have rivals. #}
{% macro phase_turns(samplings) -%}
    {%- set n, fields = numbers(), turn_fields() -%}
    {%- set spans -%}
        (
            select
                intersection_id,
                at_ds,
                until_ds,
                at_ds + case when colour = {{ n.green }} then coalesce(usual_green_ds, 0) else 0 end as due_ds,
                cast(colour as bigint) * {{ 2 ** fields.colour[0] }} + phase * {{ 2 ** fields.phase[0] }}
                + coalesce(usual_green_ds, 0) * {{ 2 ** fields.usual_ds[0] }} + bit_count(mask - 1) as fixed_fields
            from {{ pending_intersections(ref('int_colours')) }} as colours
            where rivals != 0 and colour != {{ n.dark }}
        )
    {%- endset -%}
    select
        instant,
        {{ sorted_values('fixed_fields + (now_ds - due_ds + ' ~ n.clock_end_ds ~ ') * ' ~ 2 ** fields.over_ds[0]) }}
            as turns
    from ({{ at_instants(spans, samplings) }}) as instants
    group by instant
{%- endmacro %}

{# The turns of the phases that wait. #}
{% macro waiting_turns() -%}
    {{ kept_items('turns', is_turn_of('next_item', '(calls - (calls & greens))')) }}
{%- endmacro %}

{# `dues` holds the count of the due rivals, in units of this, and below it the sum of their usual greens. #}
{% macro one_due() -%} {{ return(2 ** 20) }} {%- endmacro %}

{#
    From a light's `rivals` and an instant's turns: the rival whose turn it is, and those that are due.
    A rival is due if it waits, and has been red for longer than the light has had its colour.
#}
{% macro rival_facts() -%}
    {{ first_item('turns', is_turn_of('next_item', 'rivals')) }} as turn,
    {{ total(
        'waiting_turns',
        'case when ' ~ is_turn_of('next_item', 'rivals') ~ ' and ' ~ turn_field('next_item', 'over_ds') ~ ' > elapsed_ds'
        ~ ' then ' ~ one_due() ~ ' + ' ~ turn_field('next_item', 'usual_ds') ~ ' else 0 end'
    ) }} as dues
{%- endmacro %}
