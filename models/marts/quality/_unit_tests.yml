unit_tests:
  - name: a_stray_day_does_not_move_the_window
    model: dim_intersections
    overrides:
      vars: {as_of: "", window_days: 14}
    given:
      - &days
        input: ref('int_days')
        format: csv
        rows: |
          intersection_id,log_date,day_number,n_rows,n_minutes
          a,2024-03-01,19783,9000,1440
          a,2024-03-20,19802,5000,700
          a,2050-01-01,29220,10,2
    expect:
      rows: [{n_days: 2, window_first_date: "2024-03-07", window_last_date: "2024-03-20"}]

  - name: the_window_ends_at_the_last_day_up_to_as_of
    model: dim_intersections
    overrides:
      vars: {as_of: "2024-03-19", window_days: 14}
    given: [*days]
    expect:
      rows: [{n_days: 1, window_first_date: "2024-03-01", window_last_date: "2024-03-01"}]

  - name: a_day_with_no_interval_is_still_covered
    model: fct_coverage
    given:
      - *days
      - &tallies
        input: ref('int_tallies')
        format: csv
        rows: |
          intersection_id,log_date,kind,reason,n
          a,2024-03-20,interval,,30
          a,2024-03-20,interval,hole,10
          a,2024-03-20,cycle,,2
          a,2024-03-20,cycle,off_length,6
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "2024-03-07", window_last_date: "2024-03-20"}]
    expect:
      format: csv
      rows: |
        log_date,n_rows,n_intervals,n_valid_intervals,valid_share,n_cycles,n_regular_cycles,regular_share,is_in_window
        2024-03-01,9000,0,0,,0,0,,false
        2024-03-20,5000,40,30,0.75,8,2,0.25,true
        2050-01-01,10,0,0,,0,0,,false

  - name: rejected_rows_are_counted_even_with_no_day
    model: fct_exclusions
    given:
      - *tallies
      - input: ref('stg_rejects')
        rows: [{intersection_id: a, reason: bad_time}, {intersection_id: a, reason: bad_time}]
    expect:
      format: csv
      rows: |
        log_date,kind,reason,n
        2024-03-20,interval,hole,10
        2024-03-20,cycle,off_length,6
        ,row,bad_time,2

  - name: a_file_that_had_landed_before_is_listed_once
    model: fct_loads
    given:
      - input: ref('stg_files')
        rows: [{load_id: 1, file: a.csv, is_skipped: false}, {load_id: 2, file: a.csv, is_skipped: true}]
    expect:
      rows: [{load_id: 1, file: a.csv}]
