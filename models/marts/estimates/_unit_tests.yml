unit_tests:
  - name: a_histogram_adds_up_the_days_of_the_window_only
    model: fct_histograms
    given:
      - input: ref('int_daily_histograms')
        format: csv
        rows: |
          intersection_id,log_date,duration_ds,n
          a,2024-03-01,355,100
          a,2024-03-02,355,2
          a,2024-03-03,355,3
          a,2024-03-03,0,4
          a,2024-03-04,355,100
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "2024-03-02", window_last_date: "2024-03-03"}]
    expect:
      rows: [{duration_s: 0, n: 4}, {duration_s: 35.5, n: 5}]

  - name: survivors_are_strictly_longer_than_elapsed
    model: fct_residuals
    given:
      # The eight cases 1, 1, 1, 1, 1.5, 1.5, 2 and 3 s.
      - &tails
        input: ref('int_tail_sums')
        format: csv
        rows: |
          intersection_id,cycle_length_s,phase,state,duration_ds,n_bin,n,total_ds,total_ds2,max_ds,first_s,last_s
          a,100,4,green,10,4,8,120,2150,30,0,0
          a,100,4,green,15,2,4,80,1750,30,1,1
          a,100,4,green,20,1,2,50,1300,30,2,1
          a,100,4,green,30,1,1,30,900,30,2,2
    expect:
      format: csv
      rows: |
        elapsed_s,n,mean_s,residual_s,min_s,max_s
        0,8,1.5,1.5,1,3
        1,4,2,1,1.5,3
        2,1,3,1,3,3

  - name: every_bin_describes_the_cases_at_least_that_long
    model: fct_survivors
    given: [*tails]
    expect:
      format: csv
      rows: |
        min_s,n,n_longer,mean_s,max_s
        1,8,4,1.5,3
        1.5,4,2,2,3
        2,2,1,2.5,3
        3,1,0,3,3

  - name: a_quantile_is_the_smallest_survivor_that_reaches_its_share
    model: fct_quantiles
    given:
      - *tails
      - {input: ref('probabilities'), rows: [{percent: 50}, {percent: 80}]}
    expect:
      # Of eight cases these are the 4th and the 7th; of four, the 2nd and the 4th.
      format: csv
      rows: |
        elapsed_s,probability,duration_s
        0,0.5,1
        0,0.8,2
        1,0.5,1.5
        1,0.8,3
        2,0.5,3
        2,0.8,3

  - name: errors_are_taken_over_the_survivors
    model: fct_errors
    given: [*tails]
    expect:
      # At 1 s the survivors are 1.5, 1.5, 2 and 3. Leave-one-out predicts each by the mean of the other
      # three, and misses by 2/3, 2/3, 0 and 4/3. At 2 s there is one survivor, so it has no row.
      # history_only predicts 1.5 s throughout.
      format: csv
      rows: |
        elapsed_s,predictor,n,mae_s,mse_s2
        0,mean,8,0.5,0.4375
        0,median,8,0.5,0.6875
        0,confidence_80,8,0.5,0.6875
        0,history_only,8,0.5,0.4375
        0,mean_leave_one_out,8,0.5714285714285714,0.5714285714285714
        1,mean,4,0.5,0.375
        1,median,4,0.5,0.625
        1,confidence_80,4,0.5,0.625
        1,history_only,4,0.5,0.625
        1,mean_leave_one_out,4,0.6666666666666666,0.6666666666666666
        2,mean,1,0,0
        2,median,1,0,0
        2,confidence_80,1,0,0
        2,history_only,1,1.5,2.25
