unit_tests:
  - name: a_grade_moves_from_its_prior_toward_its_held_out_hits
    model: fct_confidences
    overrides:
      # One grade in place of all sixty.
      macros: {each_integer: "1"}
    given:
      - input: ref('int_holdout_answers')
        format: csv
        rows: |
          intersection_id,purpose,is_without_calls,off_plan,strength,agreement,stride_s,likely_ds,remaining_ds,fits_no_plan
          a,holdout,false,1,1,1,15,100,120,false
          a,holdout,false,1,1,1,5,100,80,false
          a,holdout,false,1,1,1,10,100,121,false
          a,holdout,false,1,1,1,10,100,500,true
          a,holdout,false,0,1,1,10,100,100,false
          a,holdout,true,1,1,1,10,100,121,false
      - input: ref('dim_intersections')
        rows: [{intersection_id: a}]
    expect:
      # The prior is 13.5 hits in 100 cases. (1.5 + 13.5) / 102.5 = 0.1463. The miss without calls lowers
      # that prior by 100 / (100 + 10 * 0.135), and 13.32 / 101 = 0.1319. A basic reader gets 95% of 0.131.
      rows: [{n: 3, n_hits: 2, confidence: 0.146, no_calls_confidence: 0.131, first_confidence: 0.124}]

  - name: a_short_holdout_keeps_the_plain_bound_and_the_full_margins
    model: fct_tunings
    given:
      - input: ref('int_holdout_answers')
        format: csv
        rows: |
          intersection_id,purpose,is_without_calls,log_date,stride_s,min_margin_needed,max_margin_needed,fits_no_plan
          short,holdout,false,1970-01-01,100,0.125,0.25,false
          long,holdout,false,1970-01-01,300000,0.125,-1,false
          long,holdout,false,1970-01-02,300000,0,-1,false
          long,holdout,false,1970-01-02,300000,,,true
      - input: ref('int_bound_percents')
        format: csv
        rows: |
          intersection_id,is_without_calls,bound_percent
          short,false,30
          long,false,30
          long,true,25
      - {input: ref('int_stages'), rows: []}
      - input: ref('int_holdout_forecasts')
        rows:
          - {intersection_id: short, instant_id: 0, start_safe_percent: 17}
          - {intersection_id: long, instant_id: 0, start_safe_percent: 17}
      - input: ref('dim_intersections')
        rows: [{intersection_id: short}, {intersection_id: long}, {intersection_id: untested}]
    expect:
      # The long one keeps 3 * 0.125 of its lower margin, and 150000 / 600000 of its upper one.
      format: csv
      rows: |
        intersection_id,bound_percent,no_calls_bound_percent,first_bound_percent,min_caution,max_caution,range_percent
        short,20,20,12,1,1,10
        long,30,25,12,0.38,0.25,17
        untested,20,20,12,1,1,1

  - name: a_day_is_scored_with_the_bound_that_the_days_before_it_gave
    model: fct_scores
    given:
      - input: ref('int_holdout_answers')
        format: csv
        rows: |
          intersection_id,purpose,is_without_calls,log_date,stride_s,likely_ds,baseline_ds,remaining_ds,safe_percent,agreement
          a,holdout,false,1970-01-02,5,100,150,120,25,9
          a,holdout,false,1970-01-02,5,500,900,700,30,2
          a,holdout,true,1970-01-02,5,0,0,600,0,0
      - input: ref('int_bound_percents')
        rows:
          - {intersection_id: a, log_date: "1970-01-02", is_without_calls: false, bound_percent: 30}
          - {intersection_id: a, is_without_calls: false, bound_percent: 10}
    expect:
      rows: [{n_seconds: 10, mae60_s: 6, baseline_mae60_s: 1.5, within_2s: 0.5, bound_held: 0.5, expected_within_2s: 0.6}]

  - name: clearances_are_the_latest_and_conflicts_are_a_set
    model: fct_phases
    given:
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,is_valid,phase,state,started_ds,ended_ds
          a,1970-01-01,true,2,yellow,0,30
          a,1970-01-02,true,2,green,864000,864300
          a,1970-01-02,true,2,yellow,864300,864345
          a,1970-01-02,true,2,split,864000,864360
          a,1970-01-02,true,6,green,864100,864300
          a,1970-01-02,true,4,green,864360,864500
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-02"}]
      - input: ref('int_conflicting_phases')
        format: csv
        rows: |
          intersection_id,phase,conflicting_phase,conflicting_mask
          a,2,4,8
          a,4,2,2
          a,4,6,32
          a,6,4,8
    expect:
      # In a set, phase 4 adds 8, and phases 2 and 6 add 2 + 32.
      format: csv
      rows: |
        phase,yellow_s,red_clearance_s,conflicts
        2,4.5,1.5,8
        4,,0,34
        6,,0,8

  - name: a_red_clearance_that_varies_is_its_shortest
    model: fct_phases
    given:
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,is_valid,phase,state,started_ds,ended_ds
          a,1970-01-01,true,2,green,0,100
          a,1970-01-01,true,2,yellow,100,130
          a,1970-01-01,true,2,split,0,190
          a,1970-01-01,true,2,green,1000,1100
          a,1970-01-01,true,2,yellow,1100,1130
          a,1970-01-01,true,2,split,1000,1190
          a,1970-01-01,true,2,green,2000,2100
          a,1970-01-01,true,2,yellow,2100,2130
          a,1970-01-01,true,2,split,2000,2140
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
      - {input: ref('int_conflicting_phases'), rows: []}
    expect:
      rows: [{phase: 2, red_clearance_s: 1}]

  - name: an_intergreen_is_the_clearance_unless_a_green_began_sooner
    model: fct_conflicts
    given:
      # Phase 4 begins 3.5 s and 4.5 s after phase 2's green. Phase 2 always waits over 5 s.
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,is_valid,phase,state,started_ds,ended_ds
          a,1970-01-01,true,2,green,0,190
          a,1970-01-01,true,4,green,225,400
          a,1970-01-01,true,2,green,470,600
          a,1970-01-01,true,4,green,645,800
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
      - input: ref('int_conflicting_phases')
        rows:
          - {intersection_id: a, phase: 2, conflicting_phase: 4}
          - {intersection_id: a, phase: 4, conflicting_phase: 2}
      - input: ref('fct_phases')
        rows:
          - {intersection_id: a, phase: 2, yellow_s: 4, red_clearance_s: 2}
          - {intersection_id: a, phase: 4, yellow_s: 3, red_clearance_s: 2}
    expect:
      rows:
        - {phase: 2, conflicting_phase: 4, intergreen_s: 5}
        - {phase: 4, conflicting_phase: 2, intergreen_s: 3.5}

  - name: bounds_widen_by_the_tuned_caution_and_stop_at_zero
    model: fct_context_cells
    given:
      - input: ref('int_cells')
        format: csv
        rows: |
          intersection_id,fit,step_ds,shortest_ds,min_margin_ds,longest_ds,max_margin_ds
          a,final,0,100,15,200,15
          a,final,10,5,15,,15
          a,final,20,,15,300,10
          a,holdout,0,100,15,200,15
      - {input: ref('int_key_words'), rows: []}
      - input: ref('fct_tunings')
        rows: [{intersection_id: a, min_caution: 1, max_caution: 2}]
    expect:
      format: csv
      rows: |
        step_ds,min_ds,max_ds
        0,85,230
        10,0,
        20,,320

  - name: the_contexts_are_backtested_only_where_whole_days_were_held_out
    model: fct_backtests
    given:
      - {input: ref('int_paper_backtests'), rows: []}
      - input: ref('int_holdout_answers')
        format: csv
        rows: |
          intersection_id,purpose,is_without_calls,log_date,state,stride_s,likely_ds,remaining_ds
          days,holdout,false,1970-01-02,red,5,100,120
          days,holdout,false,1970-01-02,red,5,500,700
          hours,holdout,false,1970-01-01,red,1,100,120
      - input: ref('int_fits')
        rows:
          - {intersection_id: days, fit: holdout, training_end_local_ds: 864000}
          - {intersection_id: hours, fit: holdout, training_end_local_ds: 54000}
    expect:
      rows: [{intersection_id: days, predictor: context, n_seconds: 10, mae_s: 11, mae60_s: 6, mse_s2: 202}]
