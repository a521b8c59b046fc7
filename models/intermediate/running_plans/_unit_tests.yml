unit_tests:
  - name: a_report_names_the_plan_and_the_schedule_stands_in_for_an_unknown_one
    model: int_expected_plans
    given:
      - input: ref('int_events')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,offset_ds,event_code,event_param
          a,1970-01-01,100,0,131,3
          a,1970-01-01,200,0,132,255
          a,1970-01-01,200,0,156,45
          a,1970-01-01,300,0,131,9
          a,1970-01-01,400,0,132,120
          a,1970-01-01,500,0,131,254
      - input: ref('event_codes')
      - input: ref('int_stages')
        rows: [{intersection_id: a, at_ds: 0, offset_ds: 0}]
      - &schedule
        input: ref('int_schedules')
        rows: [{intersection_id: a, fit: final, day_type: 3, quarter_hour: 0, cycle_length_s: 100, anchor_s: 40}]
      - &plans
        input: ref('int_timing_plans')
        format: csv
        rows: |
          intersection_id,fit,cycle_length_s,anchor_phase,anchor_s
          a,final,0,0,0
          a,final,100,2,40
          a,final,120,2,10
          a,final,120,2,70
      - input: ref('int_patterns')
        rows: [{intersection_id: a, fit: final, pattern: 3, cycle_length_s: 120, anchor_s: 70}]
      - {input: ref('dim_holidays'), rows: []}
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
    expect:
      # Pattern 9 was never learned, and neither was a cycle of 255 + 45 s.
      format: csv
      rows: |
        at_ds,cycle_length_s,anchor_s,other_length_s,is_reported
        0,100,40,,false
        100,120,70,,true
        200,100,40,300,true
        300,100,40,,false
        400,120,10,,true
        500,0,0,,true

  - name: one_end_shows_the_expected_plan_and_two_show_a_shift_or_another_plan
    model: int_plan_sightings
    given:
      - input: ref('int_colours')
        format: csv
        rows: |
          intersection_id,phase,mask,state_before,state,offset_ds,at_ds
          a,2,2,green,yellow,0,400
          a,2,2,green,yellow,0,1650
          a,2,2,green,yellow,0,2650
          a,2,2,green,yellow,0,3700
          a,2,2,green,yellow,0,4900
      - input: ref('int_expected_plans')
        rows: [{intersection_id: a, fit: final, at_ds: 0, cycle_length_s: 100, anchor_s: 40}]
      - *schedule
      - *plans
    expect:
      # 165 s and 265 s are second 65 of 100. 370 s and 490 s are second 10 of 120.
      format: csv
      rows: |
        at_ds,cycle_length_s,anchor_s,shift_s,off_schedule_until_ds
        400,100,40,0,0
        1650,,,,
        2650,100,40,25,0
        3700,,,,
        4900,120,10,0,22900

  - name: the_latest_evidence_names_the_plan_and_four_short_cycles_are_free_running
    model: int_running_plans
    given:
      - input: ref('int_expected_plans')
        format: csv
        rows: |
          intersection_id,fit,at_ds,cycle_length_s,anchor_phase,anchor_s,is_reported
          a,final,0,100,2,40,false
          a,final,2000,120,2,70,false
      - input: ref('int_plan_sightings')
        format: csv
        rows: |
          intersection_id,fit,phase,at_ds,last_cycle_ds,cycle_length_s,anchor_s,shift_s,off_schedule_until_ds,other_length_s
          a,final,2,1350,1200,120,10,5,19350,
          a,final,2,3000,1400,,,,,140
          a,final,2,3500,500,,,,,
          a,final,2,4000,500,,,,,
          a,final,2,4500,500,,,,,
          a,final,2,5000,500,,,,,
      - *plans
    expect:
      # The schedule's change at 2000 comes while the signal is off its schedule, and so does not count.
      format: csv
      rows: |
        at_ds,until_ds,cycle_length_s,anchor_s,shift_s,other_length_s,source
        0,1350,100,40,0,,scheduled
        1350,3000,120,10,5,,recognised
        3000,5000,120,10,5,140,recognised
        5000,,0,0,0,,recognised

  - name: only_the_greens_of_anchor_phases_count
    model: int_anchor_green_ends
    given:
      - input: ref('int_colours')
        format: csv
        rows: |
          intersection_id,phase,state_before,state,at_ds
          a,2,green,yellow,400
          a,2,yellow,red,440
          a,4,green,yellow,700
          a,6,green,yellow,900
          a,2,green,red,1400
      - input: ref('int_running_plans')
        rows: [{intersection_id: a, anchor_phase: 2}]
      - input: ref('int_schedules')
        rows: [{intersection_id: a, anchor_phase: 2}, {intersection_id: a, anchor_phase: 6}]
    expect:
      format: csv
      rows: |
        phase,at_ds,until_ds
        2,400,1400
        6,900,
        2,1400,

  - name: a_silence_must_also_be_too_long_for_the_plan_that_ran_until_its_end
    model: int_silence_ends
    given:
      - input: ref('int_stages')
        rows:
          - {intersection_id: a, at_ds: 3000, silence_ds: 3000}
          - {intersection_id: a, at_ds: 6000, silence_ds: 3000}
          - {intersection_id: a, at_ds: 9000}
      - input: ref('int_running_plans')
        rows:
          - {intersection_id: a, fit: final, at_ds: 0, until_ds: 3000, silence_s: 300}
          - {intersection_id: a, fit: final, at_ds: 3000, silence_s: 299}
      - *schedule
    expect:
      rows: [{at_ds: 6000}]
