# Colours: 1 green, 2 yellow, 3 red. Phase 2 is bit 2 of a set, and phase 4 is bit 8.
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
    expect:
      format: csv
      rows: |
        at_ds,until_ds,colour,last_time_ds
        0,300,1,
        300,340,2,
        340,900,3,
        900,1000,1,300
        1000,,1,100

  - name: a_phase_clears_until_the_next_green_and_a_long_silence_is_noted
    model: int_stages
    given:
      - input: ref('int_colours')
        format: csv
        rows: |
          intersection_id,phase,at_ds,offset_ds,colour,colour_before
          a,2,0,0,1,0
          a,2,300,0,2,1
          a,2,340,0,3,2
          a,4,360,0,1,0
          a,4,7000,0,2,1
      - input: ref('fct_schedule')
        rows: [{intersection_id: a, day_type: 3, quarter_hour: 0, silence_s: 600}]
      - {input: ref('dim_holidays'), rows: []}
    expect:
      format: csv
      rows: |
        at_ds,greens,clearing,greens_before,stage_began_ds,n_recent_greens,silence_ended_ds
        0,2,0,0,0,1,
        300,0,2,2,300,1,
        340,0,2,2,300,1,
        360,8,0,0,360,2,
        7000,0,8,8,7000,0,7000

  - name: a_flash_resets_and_lasts_until_status_2
    model: int_alarms
    given:
      - input: ref('int_events')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,event_code,event_param
          a,1970-01-01,10,105,3
          a,1970-01-01,20,173,6
          a,1970-01-01,30,173,2
          a,1970-01-01,40,131,7
      - input: ref('event_codes')
      - *window
    expect:
      format: csv
      rows: |
        at_ds,until_ds,preempted_ds,reset_ds,is_flashing
        10,20,10,,
        20,30,10,20,true
        30,,10,20,false
