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

  - name: each_kind_of_trouble_gets_its_verdict_and_no_verdict_hides_that_it_is_unfit
    model: fct_status
    given:
      - input: ref('dim_intersections')
        format: csv
        rows: |
          intersection_id,window_first_date,window_last_date
          ahead,2099-01-01,2099-01-01
          good,2024-03-11,2024-03-20
          late,2024-03-09,2024-03-18
          silent,2024-03-08,2024-03-17
          short,2024-03-20,2024-03-20
          short-bad,2024-03-20,2024-03-20
          broken,2024-03-11,2024-03-20
          holiday,2024-03-11,2024-03-20
          retimed,2024-03-11,2024-03-20
          cleared,2024-03-11,2024-03-20
          fading,2024-03-11,2024-03-20
          no-gain,2024-03-11,2024-03-20
          held,2024-03-11,2024-03-20
      # Only a day before its window had too many lights.
      - input: ref('int_days_over_light_limit')
        rows: [{intersection_id: good, n_window_lights: null}]
      # One row stands for all the days.
      - input: ref('fct_coverage')
        format: csv
        rows: |
          intersection_id,n_minutes,is_in_window
          ahead,720,true
          good,1440,false
          good,7200,true
          late,14400,true
          silent,14400,true
          short,90,true
          short-bad,90,true
          broken,14400,true
          holiday,14400,true
          retimed,14400,true
          cleared,14400,true
          fading,14400,true
          no-gain,14400,true
          held,14400,true
      - input: ref('int_usable_log_share')
        format: csv
        rows: |
          intersection_id,valid_share,learned_share,largest_loss_reason
          good,1,0.6,flash
          ahead,,0,no_colours
          broken,0.4,0.9,hole
          held,0.9,0.3,manual_control
      - input: ref('int_recent_log_share')
        rows: [{intersection_id: good, recent_share: 0.5}, {intersection_id: fading, recent_share: 0.3}]
      - input: ref('int_holdout_checks')
        format: csv
        rows: |
          intersection_id,log_date,is_kind_learned,mae60_s,baseline_mae60_s,is_worse_than_baseline,failure,is_standing
          good,2024-03-19,true,3,5,false,,false
          good,2024-03-20,true,2,5,false,,false
          late,2024-03-18,true,2,2,false,,false
          silent,2024-03-17,true,2,5,false,bad bounds,true
          short,2024-03-20,false,2,5,false,,false
          short-bad,2024-03-20,false,2,5,false,bad bounds,true
          broken,2024-03-19,true,2,5,false,bad bounds,true
          broken,2024-03-20,true,2,5,false,,false
          holiday,2024-03-20,false,9,5,true,few hits,true
          retimed,2024-03-19,true,9,5,true,bad bounds,true
          retimed,2024-03-20,false,9,5,true,few hits,true
          cleared,2024-03-19,true,9,5,true,few hits,false
          cleared,2024-03-20,true,2,5,false,,false
          fading,2024-03-20,true,2,5,false,,false
          no-gain,2024-03-20,true,6,5,true,,false
          held,2024-03-20,true,2,5,false,,false
    expect:
      format: csv
      rows: |
        intersection_id,verdict,days_behind,logged_share,reason,is_fit_to_broadcast,unfit_reason
        good,good,0,0.5,"error 2.0 s, baseline 5.0 s",true,
        late,good,2,1,"error 2.0 s, baseline 2.0 s",true,
        silent,stale,3,1,no data since 2024-03-17,false,"on 2024-03-17, bad bounds"
        ahead,thin,0,0.5,too few greens and reds to test on,false,too few greens and reds to test on
        short,thin,0,0.0625,only 1.5 hours of log,true,
        short-bad,thin,0,0.0625,only 1.5 hours of log,false,"on 2024-03-20, bad bounds"
        broken,thin,0,1,only 40% of intervals are valid,false,"on 2024-03-19, bad bounds"
        holiday,thin,0,1,tested on a kind of day not yet learned,false,"on 2024-03-20, few hits"
        retimed,retimed,0,1,bad bounds,false,"on 2024-03-19, bad bounds"
        cleared,good,0,1,"error 2.0 s, baseline 5.0 s",true,
        fading,thin,0,1,its last days have at most 30% of a usual day to test on,false,its last days have at most 30% of a usual day to test on
        no-gain,worse than baseline,0,1,"error 6.0 s, baseline 5.0 s",true,
        held,thin,0,1,learned from only 30% of the log; chief loss: manual control,true,
