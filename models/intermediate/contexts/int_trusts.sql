{{ config(meta={'batch_size': 4, 'joins_as_written': true}) }}

{% set key = 'intersection_id, cycle_length_s, phase, colour' %}

with cells as (
    select * from {{ pending_intersections(ref('int_cells')) }} as pending
    where fit = 'trial'
),

errors as (
    select
        {{ key }},
        log_date
        {%- for context in contexts() %},
            case when {{ context.name }}_weight is not null then
                abs(least(greatest({{ context.name }}_p50_ds, 3), 600) - least(truth_ds, 600))
            end as {{ context.name }}_error_ds
        {%- endfor %}
    from ({{ matches(pending_intersections(ref('int_trials')), 'cells', []) }}) as matches
),

{% set rivals = contexts() | selectattr('clock') | map(attribute='name') | list %}

compared as (
    select
        *,
        {{ div(
            '0 + coalesce(' ~ rivals | join('_error_ds, 0) + coalesce(') ~ '_error_ds, 0)',
            'greatest(1, cast(' ~ rivals | join('_error_ds is not null as integer) + cast(')
            ~ '_error_ds is not null as integer))'
        ) }} as usual_error_ds
    from errors
    where {{ computed_once() }}
),

totals as (
    {% for name in rivals %}
        select
            {{ key }},
            log_date,
            '{{ name }}' as context,
            sum({{ name }}_error_ds) as own_ds,
            sum(case when {{ name }}_error_ds is not null then usual_error_ds end) as usual_ds
        from compared
        group by {{ key }}, log_date
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

sums as (
    -- For each held-out day, from the days before it; with a null date, from all of them.
    select
        {{ key }},
        totals.context,
        uses.log_date,
        {% for name in ('own_ds', 'usual_ds') %}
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
        cast(sum(usual_ds) + 3000 as double) / (sum(own_ds) + 3000) as advantage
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
        from {{ pending_intersections(ref('int_cells')) }} as served
    ) as phases using (intersection_id)
)

select
    wanted.intersection_id,
    pooled.log_date,
    wanted.cycle_length_s,
    wanted.phase,
    case pooled.colour when 1 then 'green' else 'red' end as state,
    pooled.context,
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
