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
