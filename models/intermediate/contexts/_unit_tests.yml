unit_tests:
  - name: a_cell_keeps_five_quantiles_and_needs_two_cases
    model: int_cells
    overrides:
      vars: {fewest_cases_for_bounds: 5}
    given:
      - input: ref('int_sample_keys')
        # The two samples of key 120 are a second apart, and make less than one case.
        format: csv
        rows: |
          state,purpose,context,gives_bounds,phase,key_1,step_ds,step_length_ds,stride_s,into_step_ds,remaining_ds
          red,training,paper,true,2,100,0,50,5,10,90
          red,training,paper,true,2,100,0,50,5,0,120
          red,training,paper,true,2,100,0,50,5,0,140
          red,training,paper,true,2,100,0,50,5,0,160
          red,training,paper,true,2,100,0,50,5,0,180
          red,holdout,paper,true,2,100,0,50,5,0,900
          yellow,training,paper,true,2,100,0,50,50,0,30
          yellow,training,paper,true,2,100,0,50,50,0,30
          red,training,paper,true,2,120,0,50,1,0,100
          red,training,paper,true,2,120,0,50,1,10,90
      - input: ref('contexts')
    expect:
      # The quantiles lie 2.4 s from the median on average. (5 * 2.4 + 2 * 20) / 7 = 7.43, and 10000 / 8.43^2 = 140.8.
      format: csv
      rows: |
        cell_key,n,weight,p10_ds,p30_ds,p50_ds,p70_ds,p90_ds,shortest_ds,longest_ds
        100,5,141,100,120,140,160,180,120,160

  - name: a_key_reads_as_words
    model: int_key_words
    given:
      - input: ref('int_cells')
        rows:
          - {intersection_id: a, fit: final, context: cycle_clock, cell_key: "130 64 0 34 0"}
          - {intersection_id: a, fit: final, context: hour, cell_key: "0 0 1 14 0 35"}
          - {intersection_id: a, fit: final, context: drift, cell_key: "130 64 -2 2 0"}
          - {intersection_id: a, fit: final, context: queue, cell_key: "1 4 3"}
          - {intersection_id: a, fit: final, context: overall, cell_key: ""}
      - input: ref('dim_lights')
        rows:
          - {intersection_id: a, phase: 1, set_bit: 0}
          - {intersection_id: a, phase: 2, set_bit: 1}
          - {intersection_id: a, phase: 6, set_bit: 5}
      - input: ref('contexts')
    expect:
      rows:
        - {key_in_words: "130 s cycle; anchor at second 64; 2 and 6 green"}
        - {key_in_words: "free running; off plan; weekend or holiday, 18:00 to 21:00; none green; 1, 2 and 6 clearing"}
        - {key_in_words: "130 s cycle; anchor at second 64; 10 to 20 s early; 2 green"}
        - {key_in_words: "called; at least 40 s of green due before it; all conflicting phases red"}
        - {key_in_words: any situation}

  - name: a_context_that_beat_the_others_gains_weight_from_the_next_day_on
    model: int_context_weights
    overrides:
      vars: {overall_advantage_prior_ds: 100, own_advantage_prior_ds: 100}
    given:
      - input: ref('int_holdout_predictions')
        format: csv
        rows: |
          intersection_id,instant_id,phase,state,purpose,log_date,cycle_length_s,context,error_ds
          a,1,2,red,holdout,1970-01-01,100,hour,100
          a,1,2,red,holdout,1970-01-01,100,drift,300
          a,1,2,red,holdout,1970-01-01,100,overall,600
      - input: ref('int_schedules')
        rows: [{intersection_id: a, cycle_length_s: 100}]
      - input: ref('fct_phases')
        rows: [{intersection_id: a, phase: 2}]
      - input: ref('contexts')
        rows:
          - {context: hour, clock: stage_ds, prior_weight: 100}
          - {context: drift, clock: anchor_ds, prior_weight: 100}
          - {context: overall, prior_weight: 100}
    expect:
      # The mean error is 200. hour: (200 + 100) / (100 + 100) = 1.5 over all, then (200 + 150) / 200 = 1.75,
      # and 1.75^4 = 9.38. drift: 0.75, then 275 / 400, and 0.6875^4 = 0.22.
      format: csv
      rows: |
        context,log_date,context_weight
        hour,1970-01-01,100
        drift,1970-01-01,100
        hour,,938
        drift,,22

  - name: an_answer_is_the_weighted_median_of_its_cells_quantiles
    model: int_holdout_answers
    given:
      - input: ref('int_samples')
        rows: [{intersection_id: a, instant_id: 3, phase: 2, purpose: holdout, waiting: 0, remaining_ds: 35}]
      - input: ref('int_holdout_predictions')
        format: csv
        rows: |
          intersection_id,instant_id,phase,state,log_date,cycle_length_s,context,cell_weight,p10_ds,p30_ds,p50_ds,p70_ds,p90_ds
          a,3,2,red,1970-01-01,100,hour,2,-5,10,20,30,40
          a,3,2,red,1970-01-01,100,calls,100,100,200,300,400,500
      - input: ref('int_context_weights')
        format: csv
        rows: |
          intersection_id,phase,state,log_date,cycle_length_s,context,context_weight
          a,2,red,1970-01-01,100,calls,1
          a,2,red,,100,calls,2000
      - input: ref('contexts')
    expect:
      # The points 10 to 40 weigh 200 each, the one that has passed 2, and 100 to 500 weigh 100 each.
      # Of the 1302, 602 lie at or below the true 35, and 600 within 20 of the median.
      format: csv
      rows: |
        is_without_calls,likely_ds,agreement,strength,safe_percent
        false,40,4,1,46
        true,20,9,0,75

  - name: the_bound_is_the_highest_percent_that_failed_seldom_enough
    model: int_bound_percents
    overrides:
      vars: {bound_failure_percent: 30}
    given:
      - input: ref('int_holdout_answers')
        format: csv
        rows: |
          intersection_id,purpose,is_without_calls,log_date,safe_percent,fits_no_plan
          a,holdout,false,1970-01-01,10,false
          a,holdout,false,1970-01-01,50,false
          a,holdout,false,1970-01-02,25,false
          a,holdout,false,1970-01-02,70,false
          a,holdout,false,1970-01-02,0,true
          a,countdown,false,1970-01-02,0,false
    expect:
      rows:  # The second day goes by the first alone.
        - {log_date: "1970-01-02", bound_percent: 10}
        - {log_date: null, bound_percent: 25}

  - name: phases_that_are_never_green_together_conflict_unless_they_are_opposing_left_turns
    model: int_conflicting_phases
    given:
      # The stages are 1 + 6, 2 + 6, 2 + 5 and 4. The last green of 6 is not valid.
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,is_valid,phase,state,started_ds,ended_ds
          a,1970-01-01,true,1,green,0,100
          a,1970-01-01,true,6,green,0,400
          a,1970-01-01,true,2,green,150,600
          a,1970-01-01,true,5,green,450,600
          a,1970-01-01,true,4,green,650,800
          a,1970-01-01,false,6,green,700,800
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
      - {input: ref('dim_lights'), rows: []}
    expect:
      format: csv
      rows: |
        phase,conflicting_phase,conflicting_mask
        1,2,2
        1,4,8
        2,1,1
        2,4,8
        4,1,1
        4,2,2
        4,5,16
        4,6,32
        5,4,8
        5,6,32
        6,4,8
        6,5,16

  # tests/python/test_forecast_reader.py holds the reader to the same case.
  - name: the_chance_of_green_is_that_it_has_begun_less_that_it_has_ended
    model: int_holdout_forecasts
    given:
      - input: ref('int_samples')
        format: csv
        rows: |
          intersection_id,instant_id,phase,state,purpose,remaining_ds,later_1_ds,later_5_ds
          a,0,4,red,holdout,220,600,3000
      - input: ref('int_forecast_predictions')
        format: csv
        rows: |
          intersection_id,instant_id,phase,change_number,cell_weight,context_weight,p10_ds,p30_ds,p50_ds,p70_ds,p90_ds
          a,0,4,1,9,100,100,200,250,300,400
          a,0,4,2,5,100,290,500,600,700,800
    expect:
      # At 29 s: 3/5 begun and 1/5 ended. Over seconds 20 to 38: 61/95 and 10/95. 0.85 * 2/5 + 0.15 * 51/95 = 0.42.
      rows: [{ahead_s: 29, raw_permille: 420, was_green: true, start_safe_percent: 40, end_safe_percent: 60}]
