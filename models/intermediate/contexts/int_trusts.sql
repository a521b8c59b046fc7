{% set key = 'intersection_id, cycle_length_s, phase, colour' %}

with errors as (
    select
        {{ key }},
        log_date
        {%- for context in contexts() %},
            case when {{ context.name }}_weight is not null then
                abs(least(greatest({{ context.name }}_p50_ds, 3), 600) - least(truth_ds, 600))
            end as {{ context.name }}_error_ds,
            {{ context.name }}_weight
        {%- endfor %}
    from ({{ matches(
        pending_intersections(ref('int_trials')), pending_intersections(ref('int_trial_cells')), []
    ) }}) as matches
    where fit = 'trial'
),

{% set clocked = contexts() | selectattr('clock') | map(attribute='name') | list %}

compared as (
    select
        *,
        {{ div(
            '0 + coalesce(' ~ clocked | join('_error_ds, 0) + coalesce(') ~ '_error_ds, 0)',
            'greatest(1, cast(' ~ clocked | join('_error_ds is not null as integer) + cast(')
            ~ '_error_ds is not null as integer))'
        ) }} as mean_error_ds,
        1{% for name in clocked %} + coalesce({{ name }}_weight, 0){% endfor %} as all_weight
    from errors
),

totals as (
    select
        {{ key }},
        log_date,
        contexts.context,
        {% for figure in ('own_ds', 'usual_ds', 'n_answers', 'permilles') %}
            case contexts.context
                {%- for name in clocked %} when '{{ name }}' then {{ name }}_{{ figure }}{% endfor %}
            end as {{ figure }}{{ ',' if not loop.last }}
        {% endfor %}
    from (
        select
            {{ key }},
            log_date
            {%- for name in clocked %},
                sum({{ name }}_error_ds) as {{ name }}_own_ds,
                sum(case when {{ name }}_error_ds is not null then mean_error_ds end) as {{ name }}_usual_ds,
                count({{ name }}_weight) as {{ name }}_n_answers,
                sum({{ div('1000 * ' ~ name ~ '_weight', 'all_weight') }}) as {{ name }}_permilles
            {%- endfor %}
        from compared
        group by {{ key }}, log_date
    ) as wide
    cross join {{ ref('contexts') }} as contexts
    where contexts.clock is not null
),

sums as (
    -- For each held-out day, from the days before it; with a null date, from all of them.
    select
        {{ key }},
        totals.context,
        uses.log_date,
        {% for name in ('own_ds', 'usual_ds', 'n_answers', 'permilles') %}
            coalesce(
                sum(case when uses.log_date is null or totals.log_date < uses.log_date then totals.{{ name }} end), 0
            ) as {{ name }}{{ ',' if not loop.last }}
        {% endfor %}
    from totals
    inner join ({{ uses_of_trials('totals') }}) as uses using (intersection_id)
    group by all
),

pooled as (
    select
        intersection_id,
        {{ is_vehicle() }} as is_vehicle,
        colour,
        context,
        log_date,
        cast(sum(usual_ds) + 3000 as double) / (sum(own_ds) + 3000) as advantage,
        sum(n_answers) as n_answers
    from sums
    group by all
),

wanted as (
    select distinct
        intersection_id,
        cycle_length_s,
        phase
    from {{ pending_intersections(ref('int_schedules')) }} as schedules
    inner join (
        select distinct
            intersection_id,
            phase
        from {{ pending_intersections(ref('fct_phases')) }} as served
    ) as phases using (intersection_id)
),

trusted as (
    select
        wanted.intersection_id,
        pooled.log_date,
        wanted.cycle_length_s,
        wanted.phase,
        {{ state_of('pooled.colour') }} as state,
        pooled.context,
        pooled.is_vehicle,
        pooled.n_answers,
        sums.permilles,
        contexts.gives_bounds or contexts.clock = 'long_ds' as is_needed,
        -- Where a plan and phase had few trials, the context's advantage over all of them stands in.
        cast(least(2000, greatest(1, round(contexts.prior_trust * power(
            (coalesce(sums.usual_ds, 0) + 5000 * pooled.advantage) / (coalesce(sums.own_ds, 0) + 5000), 4
        )))) as integer) as trust
    from wanted
    inner join pooled
        on wanted.intersection_id = pooled.intersection_id and ({{ is_vehicle('wanted.phase') }}) = pooled.is_vehicle
    inner join {{ ref('contexts') }} as contexts on pooled.context = contexts.context
    left join sums
        on
            wanted.intersection_id = sums.intersection_id
            and wanted.cycle_length_s = sums.cycle_length_s
            and wanted.phase = sums.phase
            and pooled.colour = sums.colour
            and pooled.context = sums.context
            and pooled.log_date is not distinct from sums.log_date
    where pooled.n_answers > 0 or contexts.prior_trust != 100
),

{% set choice = 'intersection_id, log_date, is_vehicle, state' %}

says as (
    select
        {{ choice }},
        context,
        sum(permilles * trust) as say,
        sum(sum(permilles * trust)) over (partition by {{ choice }}, cycle_length_s) as all_say
    from trusted
    -- The long clock answers where all errors are capped, which flatters it.
    where context != 'long'
    group by {{ choice }}, cycle_length_s, context
),

choices as (
    select
        {{ choice }},
        context,
        max(100 * say >= 6 * all_say) as has_say
    from says
    group by {{ choice }}, context
)

select
    trusted.intersection_id,
    trusted.log_date,
    trusted.cycle_length_s,
    trusted.phase,
    trusted.state,
    trusted.context,
    -- A context is dropped if it has been well tried, and has under 6% of the say in every plan.
    case when not (trusted.is_needed or choices.has_say) and trusted.n_answers >= 2000 then 0 else trusted.trust end
        as trust
from trusted
left join choices
    on
        trusted.intersection_id = choices.intersection_id
        and trusted.log_date is not distinct from choices.log_date
        and trusted.is_vehicle = choices.is_vehicle
        and trusted.state = choices.state
        and trusted.context = choices.context
