unit_tests:
  - name: each_check_names_its_failure
    model: int_holdout_checks
    given:
      - input: ref('fct_coverage')
        format: sql
        rows: |
          select intersection_id, log_date, true as is_in_window
          from unnest(['fine', 'plan', 'lengths', 'hits', 'rare-hits', 'bounds', 'mins', 'maxes', 'far']) as a (intersection_id),
            unnest([date '2024-03-11', date '2024-03-12', date '2024-03-13']) as b (log_date)
      - {input: ref('dim_holidays'), rows: []}
      - input: ref('fct_scores')
        format: csv
        rows: |
          intersection_id,log_date,n_seconds,mae60_s,baseline_mae60_s,within_2s,expected_within_2s,bound_held,min_held,max_held,off_plan_share
          fine,2024-03-12,1000,3,5,0.3,0.6,0.65,0.95,0.95,0.6
          fine,2024-03-13,240,30,5,0,0.6,0.1,1,1,1
          plan,2024-03-12,1000,9,5,0.5,0.5,0.8,1,1,0.25
          lengths,2024-03-12,1000,4,9,0.5,0.5,0.8,1,1,0.9
          hits,2024-03-12,1000,4,5,0.11,0.32,0.8,1,1,0
          rare-hits,2024-03-12,1000,4,5,0.04,0.12,0.8,1,1,0
          bounds,2024-03-12,1000,2,5,0.5,0.5,0.5,1,1,0
          mins,2024-03-12,1000,2,5,0.5,0.5,0.8,0.9,1,0
          maxes,2024-03-12,1000,2,5,0.5,0.5,0.8,1,0.94,0
          far,2024-03-12,1000,6,7,0.5,0.5,0.8,1,1,0
      # The usual baseline of `fine` is (2 + 3 * 6) / 4. That of `lengths` leaves out its holdout day.
      - input: ref('fct_backtests')
        format: csv
        rows: |
          intersection_id,log_date,predictor,window_days,state,n_seconds,mae60_s
          fine,2024-03-11,median,14,green,1,2
          fine,2024-03-11,median,14,red,3,6
          lengths,2024-03-11,median,14,red,1,5
          lengths,2024-03-12,median,14,red,1,1
          far,2024-03-11,median,14,red,1,2
    expect:
      format: csv
      rows: |
        intersection_id,usual_baseline_mae60_s,failure
        fine,5,
        plan,,off its learned schedule for 25% of the day
        lengths,5,off its learned schedule for 90% of the day
        hits,,only 11% of likely times were within 2 s; expected 32%
        rare-hits,,
        bounds,,only 50% of the 80% bounds held
        mins,,only 90% of the minimums held
        maxes,,only 94% of the maximums held
        far,2,"error 6.0 s, usual baseline 2.0 s"

  - name: a_failure_stands_until_a_like_day_passes_and_never_counts_as_usual
    model: int_holdout_checks
    given:
      # Monday 11 to Monday 18 March, which is a holiday.
      - input: ref('fct_coverage')
        format: sql
        rows: |
          select intersection_id, date '2024-03-11' + day::integer as log_date, true as is_in_window
          from unnest(['jump', 'short', 'cleared', 'friday', 'sunday']) as a (intersection_id), range(8) as b (day)
      - input: ref('dim_holidays')
        rows: [{holiday_date: "2024-03-18"}]
      - input: ref('fct_scores')
        format: csv
        rows: |
          intersection_id,log_date,n_seconds,mae60_s,bound_held
          jump,2024-03-12,1000,2,0.8
          jump,2024-03-13,1000,5.5,0.8
          jump,2024-03-14,1000,5.5,0.8
          short,2024-03-12,1000,1,0.5
          short,2024-03-13,790,2,0.8
          cleared,2024-03-12,1000,1,0.5
          cleared,2024-03-13,800,2,0.8
          friday,2024-03-15,1000,2,0.5
          friday,2024-03-16,1000,2,0.8
          sunday,2024-03-17,1000,2,0.5
          sunday,2024-03-18,1000,2,0.8
      - {input: ref('fct_backtests'), rows: []}
    expect:
      format: csv
      rows: |
        intersection_id,log_date,usual_mae60_s,is_standing,is_kind_learned
        jump,2024-03-12,,false,true
        jump,2024-03-13,2,true,true
        jump,2024-03-14,2,true,true
        short,2024-03-12,,true,true
        short,2024-03-13,,false,true
        cleared,2024-03-12,,false,true
        cleared,2024-03-13,,false,true
        friday,2024-03-15,,true,true
        friday,2024-03-16,,false,false
        sunday,2024-03-17,,false,true
        sunday,2024-03-18,,false,false

  - name: the_fullest_of_the_last_three_days_is_set_against_the_earlier_ones
    model: int_recent_log_share
    given:
      - input: ref('fct_coverage')
        format: csv
        rows: |
          intersection_id,log_date,is_in_window
          a,2024-03-11,true
          a,2024-03-12,true
          a,2024-03-13,true
          a,2024-03-14,true
          new,2024-03-14,true
      - input: ref('int_exclusion_counts')
        format: csv
        rows: |
          intersection_id,log_date,kind,reason,phase,duration_ds
          a,2024-03-11,interval,,2,1000
          a,2024-03-12,interval,,2,250
          a,2024-03-13,interval,,2,100
          a,2024-03-13,interval,hole,2,900
          new,2024-03-14,interval,,2,10
    expect:
      rows: [{intersection_id: a, recent_share: 0.25}, {intersection_id: new, recent_share: null}]
