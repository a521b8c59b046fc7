{#
    The cells of one fit: a row per context, light, state, key and step of the clock. The trial fit
    counts every context, and the final fit those that the trials kept.
#}
{% macro cells(fit) -%}
{%- set names = contexts() | map(attribute='name') | list -%}
with
{% if fit == 'final' %}
    choices as (
        select
            intersection_id,
            is_vehicle,
            {{ colour_of('state') }} as colour,
            -- The dropped contexts as a set.
            cast(sum(case context
                {%- for name in names %} when '{{ name }}' then {{ 2 ** loop.index0 }}{% endfor %}
            end) as bigint) as dropped
        from (
            select distinct intersection_id, {{ is_vehicle() }} as is_vehicle, state, context
            from {{ pending_intersections(ref('int_trusts')) }} as trusts
            where log_date is null and trust = 0
        ) as unwanted
        group by all
    ),
{% endif %}

{% call computed_once('cases') %}
    {% if fit == 'final' %}
        select cases.*, coalesce(choices.dropped, 0) as dropped
        from ({{ cases('final') }}) as cases
        left join choices
            on
                cases.intersection_id = choices.intersection_id and cases.colour = choices.colour
                and ({{ is_vehicle('cases.phase') }}) = choices.is_vehicle
    {% else %}
        {{ cases('trial') }}
    {% endif %}
{% endcall %},

counts as (
    -- Alike contexts share one aggregation. DuckDB runs many side by side on one core, to save memory.
    {% for (has_clock, gives_bounds), alike in contexts() | groupby('kind') %}
        {% set keys = range(alike | map(attribute='columns') | map('length') | max) %}
        select
            intersection_id,
            context,
            phase,
            colour,
            concat_ws(' ', {% for key in keys %}key_{{ key }}, {% endfor %}null) as cell_key,
            step_ds,
            {{ has_clock | lower }} as has_clock,
            {{ sorted_values('end_ds') if gives_bounds else 'null' }} as ends,
            {{ 'null' if gives_bounds else quantiles('end_ds', percents()) }} as points,
            count(*) as n_instants,
            {% if has_clock %}
                -- A stride shorter than the step meets one interval several times.
                {{ div('cast(sum(least(10 * stands_for_s, step_length_ds)) as bigint) + 49', 'step_length_ds') }} as n
            {% else %}
                count(distinct at_ds) as n
            {% endif %}
        from (
            {% for context in alike %}
                select
                    intersection_id,
                    '{{ context.name }}' as context,
                    phase,
                    colour,
                    {% for key in keys %}
                        {{ context.columns[key] | default('cast(null as integer)') }} as key_{{ key }},
                    {% endfor %}
                    at_ds,
                    stands_for_s,
                    {{ step_start_ds(context) }} as step_ds,
                    {{ step_ds(context) }} as step_length_ds,
                    truth_ds + {{ into_step_ds(context) }} as end_ds
                from cases
                where {{ reading_ds(context) }} is not null
                    {%- if fit == 'final' %} and (dropped & {{ 2 ** names.index(context.name) }}) = 0{% endif %}
                    {%- for column in context.columns %}
                        and {{ column }} is not null
                    {%- endfor %}
                    {%- if not has_clock %} and now_ds % 70 = 0{% endif %}
                {{ 'union all' if not loop.last }}
            {% endfor %}
        ) as stepped
        group by
            intersection_id, context, phase, colour,
            {% for key in keys %}key_{{ key }}, {% endfor %}step_ds, step_length_ds
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

summaries as (
    select
        intersection_id,
        context,
        phase,
        {{ state_of('colour') }} as state,
        cell_key,
        cast(step_ds as integer) as step_ds,
        has_clock,
        n,
        n_instants,
        {% for percent in percents() %}
            coalesce(
                {{ item('points', loop.index) }}, {{ item('ends', div(percent ~ ' * n_instants + 99', 100)) }}
            ) as p{{ percent }}_ds,
        {% endfor %}
        -- The extremes but for one interval, so that a stray one does not set them.
        {% set one_case = div('n_instants + n - 1', 'n') %}
        case when n >= 10 then {{ item('ends', '1 + ' ~ one_case) }} end as low_ds,
        case when n >= 10 then {{ item('ends', 'n_instants - ' ~ one_case) }} end as high_ds
    from counts
    where n >= case when has_clock then 2 else 1 end
),

spreads as (
    select
        *,
        -- The mean miss of the median in seconds, up to 70 s ahead, as if two more cases had
        -- missed it by 20 s.
        (
            n * (
                least(p90_ds, 700) + least(p70_ds, 700) - least(p30_ds, 700) - least(p10_ds, 700)
            ) / 50 + 40
        ) / (n + 2) as spread_s,
        row_number() over (
            partition by intersection_id, {{ is_vehicle() }}
            order by has_clock, -n_instants, context, phase, state, cell_key, step_ds
        ) as place
    from summaries
)

select
    intersection_id,
    context,
    phase,
    state,
    cell_key,
    step_ds,
    n,
    cast(
        case when has_clock then ceil(10000 / ((spread_s + 1) * (spread_s + 1))) else 1 end as integer
    ) as weight,
    {% for percent in percents() %}
        p{{ percent }}_ds,
    {% endfor %}
    low_ds,
    high_ds,
    -- How far a case not yet seen may lie outside: further where cases are few or spread out.
    case when low_ds is not null then
        low_ds * (0.05e0 + 25 / n) + 5 + 2 * least(p50_ds - low_ds, 600) / sqrt(n)
    end as low_margin_ds,
    case when high_ds is not null then
        high_ds * (0.1e0 + 60 / n) + 2 * (high_ds - p50_ds) + 450 * least(1, 30 / sqrt(n))
    end as high_margin_ds
from spreads
where place <= case when {{ is_vehicle() }} then {{ var('most_cells') }} else {{ var('most_other_cells') }} end
{%- endmacro %}
