# Steps: 1 green, 2 yellow, 3 red, 4 red clearance done. In a set of phases, phase 2 adds 2 and phase 4 adds 8.
unit_tests:
  - name: a_colour_lasts_until_another_or_a_new_green
    model: int_colours
    given:
      - input: ref('int_changes')
        format: csv
        rows: |
          intersection_id,log_date,phase,at_ds,step,is_seen
          a,1970-01-01,2,0,1,true
          a,1970-01-01,2,300,2,true
          a,1970-01-01,2,340,3,true
          a,1970-01-01,2,360,4,true
          a,1970-01-01,2,900,4,true
          a,1970-01-01,2,900,1,true
          a,1970-01-01,2,1000,1,true
      - &window
        input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
      - {input: ref('dim_lights'), rows: []}
      - input: ref('fct_phases')
        rows: [{intersection_id: a, phase: 2, rivals: 8}]
    expect:
      format: csv
      rows: |
        at_ds,until_ds,state,previous_duration_ds,usual_green_ds,usual_red_ds,mask,conflicting_phases
        0,300,green,,,,2,8
        300,340,yellow,,300,,2,8
        340,900,red,,300,,2,8
        900,1000,green,300,300,560,2,8
        1000,,green,100,200,560,2,8

  - name: a_phase_clears_until_the_next_green_and_a_long_silence_is_noted
    model: int_stages
    given:
      - input: ref('int_colours')
        format: csv
        rows: |
          intersection_id,phase,mask,at_ds,offset_ds,state,state_before
          a,2,2,0,0,green,
          a,1002,0,10,0,green,
          a,2,2,300,0,yellow,green
          a,2,2,340,0,red,yellow
          a,4,8,360,0,green,
          a,4,8,7000,0,yellow,green
      - input: ref('fct_schedule')
        rows: [{intersection_id: a, day_type: 3, quarter_hour: 0, silence_s: 600}]
      - {input: ref('dim_holidays'), rows: []}
    expect:
      format: csv
      rows: |
        at_ds,greens,clearing,greens_before,stage_began_ds,n_recent_greens,silence_ds
        0,2,0,0,0,1,
        300,0,2,2,300,1,
        340,0,2,2,300,1,
        360,8,0,0,360,2,
        7000,0,8,8,7000,0,6640

  - name: the_latest_preemption_and_the_latest_flash_or_power_loss_are_remembered
    model: int_preempt_and_reset_times
    given:
      - input: ref('int_events')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,event_code,event_param
          a,1970-01-01,10,105,3
          a,1970-01-01,30,184,0
          a,1970-01-01,40,131,7
      - input: ref('int_modes')
        rows: [{intersection_id: a, log_date: "1970-01-01", mode: flash, at_ds: 20}]
      - input: ref('event_codes')
      - *window
    expect:
      format: csv
      rows: |
        at_ds,until_ds,preempted_at_ds,reset_at_ds
        10,20,10,
        20,30,10,20
        30,,10,30

  - name: a_call_lasts_until_it_is_dropped_or_for_ten_hours
    model: int_call_spans
    given:
      - input: ref('int_calls')
        format: csv
        rows: |
          intersection_id,phase,at_ds,is_called
          a,4,10,true
          a,4,10,true
          a,4,50,false
          a,4,70,true
          a,4,70,false
    expect:
      rows: [{at_ds: 10, until_ds: 50}, {at_ds: 70, until_ds: 360070}]
