{{ config(materialized='table') }}

{% set no_ledger %}
    (select intersection_id, log_date, cast(null as string) as version, 0 as revision from days limit 0)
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
        concat_ws('|', days.timezone, layouts.layout) as settings
    from {{ ref('int_days') }} as days
    left join layouts on days.intersection_id = layouts.intersection_id
),

versions as (
    -- Load numbers only grow, so a new load changes the maximum and an undone one the sum.
    select
        intersection_id,
        log_date,
        n_rows,
        concat_ws('|', max(last_load_id) over near, sum(n_rows) over near, settings) as version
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
            '|', max(last_load_id), sum(n_rows), max(settings),
            '{{ var("as_of") }}', {{ var('window_days') }},
            (select bit_xor(hash(holiday_date)) from {{ ref('stg_holidays') }}),
            (
                select bit_xor(hash(context, key_columns, clock, is_widening, gives_bounds, prior_trust))
                from {{ ref('contexts') }}
            )
        ) as version
    from days
    group by intersection_id
),

revisions as (
    -- Counting changes, not comparing versions, also catches one that a partial build saw and
    -- that was then taken back. A unit that has vanished stays here, so that its rows get deleted.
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
        coalesce(built.revision != revisions.revision, true) as is_changed
    from revisions
    left join {{ last_built }} as built
        on
            revisions.intersection_id = built.intersection_id
            and revisions.log_date is not distinct from built.log_date
),

places as (
    -- Intersections queue in order, each taking a place for every 14 days it has to redo.
    select
        intersection_id,
        {{ div(
            'sum(greatest(count(log_date), 14)) over (order by intersection_id) - 1', 14
        ) }} as place
    from changes
    where is_changed
    group by intersection_id
)

select
    changes.intersection_id,
    changes.log_date,
    changes.version,
    changes.revision,
    cast(coalesce(places.place, 0) as integer) as place,
    changes.day_number - max(case when changes.is_changed then changes.day_number end)
        over earlier as days_since_change,
    changes.log_date is not null and max(changes.is_changed) over near as is_nearby
from changes
left join places on changes.intersection_id = places.intersection_id
window
    earlier as (
        partition by changes.intersection_id, changes.log_date is null order by changes.day_number
    ),
    near as (
        partition by changes.intersection_id order by changes.day_number
        range between 1 preceding and 1 following
    )
