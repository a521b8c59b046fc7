unit_tests:
  - name: a_day_with_a_wrong_date_does_not_move_the_window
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
      - input: ref('int_landed_days')
        format: csv
        rows: |
          intersection_id,log_date,is_future,n_rows
          a,2024-03-01,false,9000
          a,2024-03-19,true,70
          a,2024-03-20,false,5000
          a,2024-03-20,true,80
          a,2050-01-01,false,10
      - &counts
        input: ref('int_exclusion_counts')
        format: csv
        rows: |
          intersection_id,log_date,kind,reason,is_valid,n
          a,2024-03-20,interval,,true,30
          a,2024-03-20,interval,hole,false,10
          a,2024-03-20,cycle,,false,2
          a,2024-03-20,cycle,off_length,false,6
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "2024-03-07", window_last_date: "2024-03-20"}]
    expect:
      format: csv
      rows: |
        log_date,n_rows,n_intervals,n_valid_intervals,valid_share,n_cycles,n_regular_cycles,regular_share,is_in_window
        2024-03-01,9000,0,0,,0,0,,false
        2024-03-19,70,0,0,,0,0,,false
        2024-03-20,5000,40,30,0.75,8,2,0.25,true
        2050-01-01,10,0,0,,0,0,,false

  - name: rejected_rows_are_counted_even_with_no_day
    model: fct_exclusions
    given:
      - *counts
      - input: ref('int_landed_days')
        rows: [{log_date: "2050-01-01", is_future: true, n_rows: 7}, {is_future: false, n_rows: 8}]
      - input: ref('int_days_over_light_limit')
        rows: [{log_date: "2024-03-01", n_rows: 9}]
      - input: ref('stg_rejects')
        rows: [{intersection_id: a, reason: bad_time}, {intersection_id: a, reason: bad_time}]
    expect:
      format: csv
      rows: |
        log_date,kind,reason,n
        2024-03-20,interval,hole,10
        2024-03-20,cycle,off_length,6
        ,row,bad_time,2
        2050-01-01,row,future_date,7
        2024-03-01,row,too_many_lights,9

  - name: a_file_that_had_landed_before_is_listed_once
    model: fct_loads
    given:
      - input: ref('stg_files')
        rows: [{load_id: 1, file: a.csv, is_skipped: false}, {load_id: 2, file: a.csv, is_skipped: true}]
    expect:
      rows: [{load_id: 1, file: a.csv}]

  - name: each_kind_of_trouble_gets_its_verdict_and_reason
    model: fct_status
    given:
      - input: ref('dim_intersections')
        format: csv
        rows: |
          intersection_id,window_first_date,window_last_date
          good,2024-03-11,2024-03-20
          late,2024-03-09,2024-03-18
          silent,2024-03-08,2024-03-17
          ahead,2099-01-01,2099-01-01
          short,2024-03-20,2024-03-20
          broken,2024-03-11,2024-03-20
          first-weekday,2024-03-11,2024-03-20
          new-lengths,2024-03-11,2024-03-20
          new-offset,2024-03-11,2024-03-20
          jump,2024-03-11,2024-03-20
          loose,2024-03-11,2024-03-20
          no-gain,2024-03-11,2024-03-20
          held,2024-03-11,2024-03-20
      # Only a day before its window had too many lights.
      - input: ref('int_days_over_light_limit')
        rows: [{intersection_id: good, n_window_lights: null}]
      # One row stands for all the training days. The 16th is a Saturday.
      - input: ref('fct_coverage')
        format: csv
        rows: |
          intersection_id,log_date,n_minutes,is_in_window
          good,2024-03-11,7200,true
          good,2024-03-01,1440,false
          late,2024-03-11,14400,true
          silent,2024-03-11,14400,true
          ahead,2099-01-01,720,true
          short,2024-03-20,90,true
          broken,2024-03-11,14400,true
          first-weekday,2024-03-16,14400,true
          new-lengths,2024-03-11,14400,true
          new-offset,2024-03-11,14400,true
          jump,2024-03-11,14400,true
          loose,2024-03-11,14400,true
          no-gain,2024-03-11,14400,true
          held,2024-03-11,14400,true
      - input: ref('int_usable_log_share')
        format: csv
        rows: |
          intersection_id,valid_share,learned_share,largest_loss_reason
          good,1,0.6,flash
          ahead,,0,no_colours
          broken,0.4,0.9,hole
          held,0.9,0.3,manual_control
      # The signal named good is always often off plan, and its last day is only a few bad minutes.
      - input: ref('fct_scores')
        format: csv
        rows: |
          intersection_id,log_date,n_seconds,mae60_s,baseline_mae60_s,bound_held,off_plan_share
          good,2024-03-18,1000,3,5,0.8,0.6
          good,2024-03-19,1000,2,5,0.8,0.6
          good,2024-03-20,10,30,5,0.1,1
          late,2024-03-18,1000,2,2,0.8,0
          silent,2024-03-17,1000,2,5,0.8,0
          short,2024-03-20,1000,2,5,0.8,0
          broken,2024-03-20,1000,2,5,0.8,0
          first-weekday,2024-03-20,1000,9,5,0.8,0.9
          new-lengths,2024-03-20,1000,4,9,0.8,0.9
          new-offset,2024-03-20,1000,9,5,0.8,0.25
          jump,2024-03-19,1000,2,5,0.8,0
          jump,2024-03-20,1000,5.5,7,0.8,0
          loose,2024-03-20,1000,2,5,0.5,0
          no-gain,2024-03-20,1000,6,5,0.8,0
          held,2024-03-20,1000,2,5,0.8,0
      - input: ref('fct_backtests')
        format: csv
        rows: |
          intersection_id,log_date,predictor,window_days,state,n_seconds,mae60_s
          good,2024-03-12,median,14,green,1,2
          good,2024-03-12,median,14,red,3,6
          new-lengths,2024-03-12,median,14,red,1,5
    expect:
      format: csv
      rows: |
        intersection_id,verdict,days_behind,logged_share,usual_mae60_s,usual_baseline_mae60_s,reason
        good,good,0,0.5,3,5,"error 2.0 s, baseline 5.0 s"
        late,good,2,1,,,"error 2.0 s, baseline 2.0 s"
        silent,stale,3,1,,,no data since 2024-03-17
        ahead,thin,0,0.5,,,too few greens and reds to test on
        short,thin,0,0.0625,,,only 1.5 hours of log
        broken,thin,0,1,,,only 40% of intervals are valid
        first-weekday,thin,0,1,,,tested on a kind of day not yet learned
        new-lengths,retimed,0,1,,5,off its learned schedule for 90% of the day
        new-offset,retimed,0,1,,,off its learned schedule for 25% of the day
        jump,retimed,0,1,2,,error rose from 2.0 s to 5.5 s
        loose,retimed,0,1,,,only 50% of the 80% bounds held
        no-gain,worse than baseline,0,1,,,"error 6.0 s, baseline 5.0 s"
        held,thin,0,1,,,learned from only 30% of the log; chief loss: manual control
