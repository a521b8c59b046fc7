unit_tests:
  - name: the_length_with_most_repeats_wins_and_a_close_length_is_merged_into_it
    model: int_cycle_length_by_minute
    given:
      - input: ref('int_cycle_length_candidates')
        format: csv
        rows: |
          intersection_id,log_date,cycle_length_s,first_ds,last_ds,n_day_repeats
          a,1970-01-01,33,0,1800,27
          a,1970-01-01,66,600,1200,10
          a,1970-01-01,34,1800,2400,12
    expect:
      format: csv
      rows: |
        minute_number,cycle_length_s
        0,33
        1,33
        2,33
        3,33

  - name: an_unserved_phase_is_skipped_only_if_it_is_in_use_and_lost_no_rows
    model: int_skipped_phases
    given:
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,state,phase,started_ds,ended_ds,invalid_reason
          a,1970-01-01,split,4,,,
          a,1970-01-02,split,1,,,
          a,1970-01-03,split,3,,,
          a,1970-01-01,red,1,2500,3500,lost_changes
      - input: ref('fct_cycles')
        format: csv
        rows: |
          intersection_id,log_date,cycle_started_ds,irregular_reason
          a,1970-01-01,1000,
          a,1970-01-01,2000,off_length
          a,1970-01-01,3000,
          a,1970-01-01,4000,hole
      - input: ref('int_splits_by_cycle')
        format: csv
        rows: |
          intersection_id,log_date,cycle_started_ds,phase
          a,1970-01-01,1000,4
          a,1970-01-01,2000,4
          a,1970-01-01,3000,4
    expect:
      # Phase 1 is in use because it is served on the next day. Phase 3 is not.
      format: csv
      rows: |
        cycle_started_ds,phase
        1000,1
        2000,1

  - name: a_length_is_a_plan_only_if_it_keeps_its_position_and_the_cycles_keep_it
    model: int_cycle_length_candidates
    given:
      - input: ref('int_changes')
        format: sql
        rows: |
          with ends (intersection_id, phase, at_ds) as (
              -- Twelve cycles of 100 s in a row, each time at a new position: 11 of 55 repeats at any one.
              select 'free', 2, 20200 * run + 1000 * n from range(5) as a (run), range(12) as b (n)
              -- On position in two cycles of three, so that half of those ends are repeats.
              union all
              select name, 2, 1000 * n from unnest(['skipping', 'actuated']) as a (name), range(36) as b (n)
              where n % 3 < 2
              union all
              select 'turn-twice', 2, 1000 * n from range(36) as b (n)
              -- Another phase comes round every 27.5 s.
              union all
              select name, 1, 275 * n from unnest(['actuated', 'turn-twice']) as a (name), range(130) as b (n)
          )
          select *, date '1970-01-01' as log_date, 0 as offset_ds, 2 as step, true as is_seen from ends
      - {input: ref('int_ring_changes'), rows: []}
    expect:
      rows:
        - {intersection_id: skipping, cycle_length_s: 100, n_day_repeats: 12}
        - {intersection_id: turn-twice, cycle_length_s: 100, n_day_repeats: 35}
