unit_tests:
  - name: a_grade_moves_from_its_prior_toward_its_held_out_hits
    model: fct_confidences
    overrides:
      # One grade in place of all sixty.
      macros: {each_integer: "1"}
    given:
      - input: ref('int_outcomes')
        format: csv
        rows: |
          intersection_id,reader,off_plan,strength,agreement,stride_s,likely_ds,truth_ds
          a,full,1,1,1,15,100,120
          a,full,1,1,1,5,100,80
          a,full,1,1,1,10,100,121
          a,full,0,1,1,10,100,100
          a,first,1,1,1,10,100,121
      - input: ref('dim_intersections')
        rows: [{intersection_id: a}]
    expect:
      # The prior is 13.5 hits in 100 trials. (1.5 + 13.5) / 102.5 = 0.1463. The first reader's miss
      # shrinks its prior by 100 / (100 + 10 * 0.135), and 13.32 / 101 = 0.1319.
      rows: [{n: 3, n_hits: 2, confidence: 0.146, no_calls_confidence: 0.146, first_confidence: 0.131}]

  - name: clearances_are_the_latest_and_conflicts_are_never_green_together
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
          a,1970-01-02,false,6,green,864400,864500
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-02"}]
      - {input: ref('dim_lights'), rows: []}
    expect:
      # Phase 4 is bit 8. Phases 2 and 6 are 2 + 32.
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
      - {input: ref('dim_lights'), rows: []}
    expect:
      rows: [{phase: 2, red_clearance_s: 1}]

  - name: bounds_widen_by_the_tuned_caution_and_stop_at_zero
    model: fct_context_cells
    given:
      - input: ref('int_cells')
        format: csv
        rows: |
          intersection_id,step_ds,low_ds,low_margin_ds,high_ds,high_margin_ds
          a,0,100,15,200,15
          a,10,5,15,,15
          a,20,,15,300,10
      - input: ref('fct_tunings')
        rows: [{intersection_id: a, min_caution: 1, max_caution: 2}]
    expect:
      format: csv
      rows: |
        step_ds,min_ds,max_ds
        0,85,230
        10,0,
        20,,320
