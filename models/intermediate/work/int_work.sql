{{ config(materialized='table') }}

{% set is_replay = var('is_replay', false) %}
{% set n_kept = none if is_replay else keep_days() %}
{% if not is_replay %}
    -- depends_on: {{ ref('dim_intersections') }}
{% endif %}
{% set no_ledger %}
    (
        select intersection_id, log_date, cast(null as string) as version, 0 as revision, true as is_kept
        from days limit 0
    )
{% endset %}
{% set last_seen = this if execute and load_cached_relation(this) else no_ledger %}
{% set finished = api.Relation.create(this.database, this.schema, 'int_finished_work') %}
{% set last_built = finished if is_partial() and load_cached_relation(finished) else no_ledger %}

with layouts as (
    select
        intersection_id,
        bit_xor(hash(phase, ring, side, is_coordinated)) as layout
    from {{ ref('dim_rings') }}
    group by intersection_id
),

days as (
    select
        days.*,
        left_out.n_rows as n_left_out,
        concat_ws('|', days.timezone, layouts.layout) as settings
    from {{ ref('int_days') }} as days
    left join layouts on days.intersection_id = layouts.intersection_id
    left join {{ ref('int_days_over_light_limit') }} as left_out
        on days.intersection_id = left_out.intersection_id and days.log_date = left_out.log_date
),

versions as (
    -- A version changes whenever the inputs do: a new load raises the highest load number, and an undone
    -- load lowers the count of rows.
    select
        intersection_id,
        log_date,
        n_rows,
        concat_ws('|', max(last_load_id) over near, sum(n_rows) over near, sum(n_left_out) over near, settings)
            as version
    from days
    window near as (
        partition by intersection_id order by day_number range between 1 preceding and 1 following
    )
    union all
    select
        intersection_id,
        cast(null as date) as log_date,
        sum(n_rows) as n_rows,
        concat_ws(
            '|', max(last_load_id), sum(n_rows), sum(n_left_out), max(settings),
            '{{ as_of() }}', {{ window_days() }}, {{ var('keep_samples', false) }},
            (select bit_xor(hash(holiday_date)) from {{ ref('stg_holidays') }}),
            (
                select bit_xor(hash(
                    context, key_columns, clock, is_widening, gives_bounds
                    {#- A replay learns nothing, and may be given the contexts of an earlier release. #}
                    {{- ', needs_calls, prior_weight' if not is_replay }}
                ))
                from {{ ref('contexts') }}
            )
        ) as version
    from days
    group by intersection_id
),

revisions as (
    -- A revision counts the changes of version. Comparing versions would miss a load that a partial build
    -- used and that was then undone. A day with no rows left stays listed, so that its tables' rows get deleted.
    select
        coalesce(versions.intersection_id, seen.intersection_id) as intersection_id,
        coalesce(versions.log_date, seen.log_date) as log_date,
        versions.version,
        coalesce(seen.revision, 0)
        + case when coalesce(versions.version, '') = coalesce(seen.version, '') then 0 else 1 end as revision
    from versions
    full outer join {{ last_seen }} as seen
        on
            versions.intersection_id = seen.intersection_id
            and versions.log_date is not distinct from seen.log_date
),

changes as (
    select
        revisions.*,
        coalesce({{ day_number('revisions.log_date') }}, 0) as day_number,
        coalesce(built.revision != revisions.revision, true) as is_changed,
        coalesce(built.is_kept, false) as is_stored,
        {% if n_kept %}
            -- Keep the log's last days and, if the window ends earlier, the window's last days too.
            coalesce(
                revisions.log_date > ends.last_date - {{ n_kept }}
                or revisions.log_date between windows.window_last_date - {{ n_kept - 1 }} and windows.window_last_date,
                revisions.log_date is null or ends.last_date is null
            ) as is_kept,
            coalesce(revisions.log_date = windows.window_first_date - 1, false) as is_before_window
        {% else %}
            true as is_kept,
            false as is_before_window
        {% endif %}
    from revisions
    {% if n_kept %}
        left join {{ ref('dim_intersections') }} as windows on revisions.intersection_id = windows.intersection_id
        left join (
            select
                intersection_id,
                max(log_date) as last_date
            from days
            group by intersection_id
        ) as ends on revisions.intersection_id = ends.intersection_id
    {% endif %}
    left join {{ last_built }} as built
        on
            revisions.intersection_id = built.intersection_id
            and revisions.log_date is not distinct from built.log_date
),

needs as (
    -- Training also reads the day before the window, for the intervals that begin on it.
    select
        *,
        log_date is not null and (
            is_changed or (
                not is_stored
                and (is_kept or (is_before_window and max(is_changed) over (partition by intersection_id)))
            )
        ) as is_needed
    from changes
),

redos as (
    -- A needed day reads its two neighbours. If they were deleted, they are rebuilt and then deleted again.
    select
        *,
        is_needed or (log_date is not null and not is_stored and max(is_needed) over near) as is_redone
    from needs
    window near as (partition by intersection_id order by day_number range between 1 preceding and 1 following)
),

lengths as (
    -- For sizing batches: training costs as much as redoing a batch's days, or less for a very short log.
    select
        intersection_id,
        least({{ var('batch_days') }}, 1 + {{ div(
            to_ms('max(last_minute_at)') ~ ' - ' ~ to_ms('min(first_minute_at)'),
            1000 * var('most_instants') // var('batch_days')
        ) }}) as n_days
    from days
    group by intersection_id
),

places as (
    -- Batches are cut by place. Each intersection, in order, takes one place for every `batch_days` to redo.
    select
        intersection_id,
        {{ div(
            'sum(greatest(count(log_date), max(lengths.n_days), 1)) over (order by intersection_id) - 1',
            var('batch_days')
        ) }} as place
    from redos
    left join lengths using (intersection_id)
    where is_changed or is_redone
    group by intersection_id
)

select
    redos.intersection_id,
    redos.log_date,
    redos.version,
    redos.revision,
    -- The day's rows in earlier loads were dated in the future. Null if none of its rows is to be read.
    case when days.n_left_out is null then days.first_load_folder end as first_load_folder,
    cast(coalesce(places.place, 0) as integer) as place,
    redos.day_number - max(case when redos.is_changed then redos.day_number end) over earlier as days_since_change,
    redos.is_redone,
    redos.log_date is not null and max(redos.is_redone) over near as is_nearby,
    redos.is_kept,
    not redos.is_kept and (redos.is_stored or redos.is_redone) as is_dropped
from redos
left join places on redos.intersection_id = places.intersection_id
left join days on redos.intersection_id = days.intersection_id and redos.log_date = days.log_date
window
    earlier as (partition by redos.intersection_id, redos.log_date is null order by redos.day_number),
    near as (partition by redos.intersection_id order by redos.day_number range between 1 preceding and 1 following)
