select
    cycles.intersection_id,
    cycles.log_date,
    cycles.cycle_started_at,
    cycles.cycle_length_s,
    splits.phase,
    {{ to_s('splits.ended_ds - splits.started_ds') }} as split_s,
    {{ to_s('splits.started_ds - cycles.cycle_started_ds') }} as start_in_cycle_s,
    cycles.cycle_started_ds
from {{ pending_days(ref('fct_cycles')) }} as cycles
inner join {{ pending_days(ref('int_splits_by_cycle')) }} as splits
    on cycles.intersection_id = splits.intersection_id and cycles.cycle_started_ds = splits.cycle_started_ds
where cycles.is_regular
union all
select
    intersection_id,
    log_date,
    cycle_started_at,
    cycle_length_s,
    phase,
    {{ to_s(0) }} as split_s,
    {{ to_s('null') }} as start_in_cycle_s,
    cycle_started_ds
from {{ pending_days(ref('int_skipped_phases')) }} as skips
where is_regular
