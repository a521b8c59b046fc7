# In a set of phases, phase 2 adds 2, phase 3 adds 4 and phase 4 adds 8.
unit_tests:
  - name: recent_days_and_varied_signals_are_sampled_more_densely
    model: int_sample_days
    overrides:
      # The density doubles daily.
      vars: {density_doublings: 14, fewest_instants: 1000, instants_per_stage_duration: 600}
    given:
      - input: ref('int_fits')
        format: csv
        rows: |
          intersection_id,fit,first_local_ds,training_end_local_ds,last_local_ds,offset_ds
          a,final,0,1728000,1727999,0
          a,holdout,0,864000,1727999,0
      - input: ref('int_stages')
        format: csv
        rows: |
          intersection_id,greens,clearing,at_ds,until_ds
          a,2,0,0,300
          a,2,0,1000,1310
          a,2,0,2000,2400
    expect:
      # Two stage durations give the final fit 1200 instants: 400 on the first day, 800 on the second.
      format: csv
      rows: |
        fit,purpose,first_ds,last_ds,stride_s
        final,training,0,863999,216
        final,training,864000,1727999,108
        holdout,training,0,863999,86
        holdout,holdout,864000,1727999,17
        holdout,countdown,1295999,1301998,2

  - name: each_stride_has_one_instant_at_a_scattered_second
    model: int_sample_times
    given:
      - input: ref('int_sample_days')
        rows: [{intersection_id: a, fit: final, purpose: training, first_ds: 0, last_ds: 380, stride_s: 10}]
    expect:
      rows:  # 0, 1 and 4 s into their strides. The fourth, at 39 s, is past the end.
        - {instant_id: 1, now_ds: 0}
        - {instant_id: 2, now_ds: 110}
        - {instant_id: 3, now_ds: 240}

  - name: an_instant_gets_its_stage_plan_and_calls_but_nothing_in_flash_or_after_a_silence
    model: int_signal_features
    given:
      - input: ref('int_sample_times')
        rows:
          - {intersection_id: a, instant_id: 1, fit: final, now_ds: 1300}
          - {intersection_id: a, instant_id: 2, fit: final, now_ds: 2000}
          - {intersection_id: a, instant_id: 3, fit: final, now_ds: 7010}
      - input: ref('int_stages')
        format: csv
        rows: |
          intersection_id,at_ds,offset_ds,greens,clearing,greens_before,stage_began_ds,greens_began_ds,n_recent_greens
          a,1000,0,8,0,2,1000,1000,5
      - input: ref('int_schedules')
        format: csv
        rows: |
          intersection_id,fit,day_type,quarter_hour,cycle_length_s,anchor_phase,anchor_s,silence_s
          a,final,3,0,100,2,80,600
          a,holdout,3,0,120,2,80,600
      - input: ref('int_running_plans')
        format: csv
        rows: |
          intersection_id,fit,at_ds,cycle_length_s,anchor_phase,anchor_s,silence_s,shift_s
          a,final,0,110,2,70,500,10
          a,holdout,0,120,2,80,600,0
      - input: ref('int_anchor_green_ends')
        rows: [{intersection_id: a, phase: 2, at_ds: 950}]
      - {input: ref('int_silence_ends'), rows: []}
      - input: ref('int_call_spans')
        format: csv
        rows: |
          intersection_id,log_date,phase,at_ds,until_ds
          a,1970-01-01,2,1200,1400
          a,1970-01-01,3,1200,1300
          a,1970-01-01,4,1200,1400
      - input: ref('int_calls')
        rows: [{intersection_id: a, log_date: "1970-01-01", phase: 2, at_ds: 1200, is_called: true}]
      - input: ref('int_modes')
        rows: [{intersection_id: a, log_date: "1970-01-01", mode: flash, at_ds: 1900, until_ds: 2100}]
      - {input: ref('int_preempt_and_reset_times'), rows: []}
      - {input: ref('dim_holidays'), rows: []}
      - {input: ref('dim_lights'), rows: []}
      - &window
        input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
    expect:
      # The anchor's green ended at second 95, which is 15 s late for a plan shifted from 70 to 80.
      format: csv
      rows: |
        instant_id,cycle_length_s,off_plan,drift,greens,waiting,stage_ds,cycle_ds,anchor_ds
        1,110,1,1,8,2,300,100,350

  - name: a_sample_knows_its_conflicting_phases_and_the_time_that_remained
    model: int_samples
    given:
      - input: ref('int_signal_features')
        format: csv
        rows: |
          intersection_id,instant_id,fit,purpose,now_ds,known_from_ds,greens,waiting,called_lights
          a,1,holdout,training,1000,0,8,6,"[2, 3]"
      - input: ref('int_colours')
        format: csv
        rows: |
          intersection_id,phase,state,at_ds,until_ds,is_start_seen,usual_green_ds,mask,conflicting_phases
          a,2,red,900,1500,true,500,2,12
          a,3,red,100,1300,true,100,4,10
          a,4,green,950,1200,true,200,8,6
          a,5,red,100,2100,true,100,16,0
      - input: ref('int_colour_ends')
        # Phase 3's red is not valid. Phase 5's ends in the holdout, and so does phase 2's next green.
        format: csv
        rows: |
          intersection_id,phase,at_ds,ended_ds,later_1_ds
          a,2,900,1500,2000
          a,4,950,1200,1900
          a,5,100,2100,
      - input: ref('int_fits')
        rows: [{intersection_id: a, fit: holdout, training_end_local_ds: 2000, offset_ds: 0}]
    expect:
      # Phase 3 is due before 2, with 10 s of green. Both are due before 4, with 60 s. Phase 4 is 15 s from its usual end.
      format: csv
      rows: |
        phase,elapsed_ds,remaining_ds,is_called,is_opposed,n_due,due,rival,rival_colour,rival_ds,turn_ds,usual_ds,later_1_ds
        2,100,500,1,1,1,2,4,1,750,50,,
        4,50,200,0,1,2,4,,3,,100,750,900

  - name: a_sample_has_a_key_in_each_context_whose_facts_are_known
    model: int_sample_keys
    given:
      - input: ref('int_samples')
        rows:
          - {phase: 2, state: green, cycle_length_s: 100, elapsed_ds: 734, greens: 2, clearing: 0, stage_ds: 62}
          - {phase: 4, state: red, cycle_length_s: 100, elapsed_ds: 6100, long_ds: 6100}
    expect:
      rows:
        - {phase: 2, context: overall, cell_key: "", step_ds: 0, into_step_ds: 0}
        - {phase: 2, context: paper, cell_key: "100", step_ds: 700, into_step_ds: 34}
        - {phase: 2, context: stage, cell_key: "2 0", step_ds: 50, into_step_ds: 12}
        - {phase: 4, context: long, cell_key: "", step_ds: 6000, into_step_ds: 100}

  - name: a_held_out_sample_is_answered_by_the_holdout_fit_from_its_own_instant
    model: int_holdout_predictions
    given:
      - input: ref('int_sample_keys')
        format: csv
        rows: |
          intersection_id,fit,purpose,context,phase,state,cell_key,step_ds,into_step_ds,remaining_ds
          a,holdout,holdout,paper,2,red,100,50,20,100
          a,holdout,training,paper,2,red,100,50,20,100
          a,holdout,holdout,paper,2,red,120,50,20,100
      - input: ref('int_cells')
        format: csv
        rows: |
          intersection_id,fit,context,phase,state,cell_key,step_ds,p50_ds,shortest_ds,min_margin_ds,longest_ds,max_margin_ds
          a,holdout,paper,2,red,100,50,150,140,40,200,80
          a,final,paper,2,red,100,50,120,140,40,200,80
    expect:
      rows: [{p50_ds: 130, error_ds: 30, min_margin_needed: 0.5, max_margin_needed: -1}]

  - name: later_changes_reach_only_as_far_as_the_intervals_are_valid
    model: int_colour_ends
    given:
      - input: ref('int_colours')
        format: csv
        rows: |
          intersection_id,phase,state,at_ds,until_ds
          a,2,green,0,100
          a,2,yellow,100,140
          a,2,red,140,500
          a,2,green,500,700
          a,2,red,700,900
          a,2,green,900,950
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,phase,state,started_ds,ended_ds,is_valid,is_preempted
          a,1970-01-01,2,green,0,100,true,false
          a,1970-01-01,2,red,140,500,true,false
          a,1970-01-01,2,green,500,700,true,false
          a,1970-01-01,2,red,700,900,true,true
          a,1970-01-01,2,green,900,950,true,false
      - {input: ref('int_sample_days'), rows: []}
      - *window
    expect:
      format: csv
      rows: |
        at_ds,state,ended_ds,later_1_ds,later_2_ds,later_3_ds
        0,green,100,500,700,
        100,yellow,140,500,700,
        140,red,500,700,,
        500,green,700,,,
        900,green,950,,,

  - name: forecasts_take_every_second_instant_and_two_steps_as_one
    model: int_forecast_keys
    given:
      - input: ref('int_sample_keys')
        format: csv
        rows: |
          instant_id,purpose,context,forecasts,clock_ds,step_length_ds
          2,training,stage,true,162,50
          2,training,overall,true,,
          2,training,other_length,false,,
          3,training,stage,true,162,50
    expect:
      rows:
        - {instant_id: 2, context: stage, step_ds: 100, into_step_ds: 62}
        - {instant_id: 2, context: overall, step_ds: 0, into_step_ds: 0}

  - name: a_forecast_cell_weighs_less_the_more_its_first_later_change_varies
    model: int_forecast_cells
    given:
      - input: ref('int_forecast_keys')
        # Each sample is a whole case. Key 120 has only one, and key 130 none that reaches the last change.
        format: csv
        rows: |
          purpose,context,phase,key_1,step_ds,step_length_ds,stride_s,into_step_ds,later_1_ds,later_5_ds
          training,paper,2,90,0,100,5,0,400,3000
          training,paper,2,90,0,100,5,50,350,
          training,paper,2,100,0,100,5,0,400,3000
          training,paper,2,100,0,100,5,0,900,3000
          training,paper,2,120,0,100,5,0,400,3000
          training,paper,2,130,0,100,5,0,400,
          training,paper,2,130,0,100,5,0,400,
    expect:
      # The spreads are (0 + 40) / 4 s and (2 * 20 + 40) / 4 s, so the weights are 10000 / 11^2 and 10000 / 21^2.
      rows: [{cell_key: "90", n: 2, weight: 83}, {cell_key: "100", n: 2, weight: 23}]

  - name: a_yellows_first_change_is_its_first_later_one
    model: int_forecast_predictions
    given:
      - input: ref('int_forecast_keys')
        format: csv
        rows: |
          intersection_id,instant_id,fit,purpose,context,phase,state,cell_key,step_ds,into_step_ds,local_ds,cycle_length_s
          a,5,holdout,holdout,paper,2,yellow,100,0,20,0,100
      - input: ref('int_forecast_cells')
        rows:
          - {intersection_id: a, fit: holdout, context: paper, phase: 2, state: yellow, cell_key: "100", step_ds: 0,
             quantiles_ds: "[[1, 2, 304], [1, 2, 505], [1, 2, 1300], [1, 2, 1500], [1, 2, 2300]]"}
      - input: ref('int_holdout_predictions')
        rows: [{intersection_id: a, instant_id: 5, purpose: holdout, context: paper, phase: 4, state: red, p50_ds: 77}]
      - input: ref('int_context_weights')
        rows:
          - {intersection_id: a, log_date: "1970-01-01", cycle_length_s: 100, phase: 2, state: red, context: paper,
             context_weight: 7}
    expect:
      format: csv
      rows: |
        phase,change_number,p50_ds,context_weight
        2,1,280,7
        2,2,490,7
        2,3,1280,7
        2,4,1480,7
        2,5,2280,7
        4,1,77,100
