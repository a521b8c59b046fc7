# Times count tenths from 1970, so 600 is 00:01 on 1970-01-01.
unit_tests:
  - name: own_rings_replace_the_standard_ones_and_coordinate_a_whole_side
    model: dim_rings
    given:
      - input: ref('int_days')
        rows: [{intersection_id: a}, {intersection_id: b}, {intersection_id: b}]
      - input: ref('stg_rings')
        format: csv
        rows: |
          intersection_id,phase,ring,side,is_coordinated
          a,9,1,1,true
          a,10,2,1,false
          a,11,1,2,false
      - input: ref('default_rings')
        rows: [{phase: 2, ring: 1, side: 1, is_coordinated: true}]
    expect:
      format: csv
      rows: |
        intersection_id,phase,is_coordinated
        a,9,true
        a,10,true
        a,11,false
        b,2,true

  - name: a_disruption_affects_only_the_intervals_that_it_overlaps
    model: fct_intervals
    given:
      - input: ref('int_paired_intervals')
        format: csv
        rows: |
          intersection_id,phase,state,started_ds,ended_ds,offset_ds,invalid_reason
          a,2,green,0,305,36000,
          a,2,yellow,305,345,36000,
          a,2,red,345,1000,36000,
          a,2,green,1000,,36000,no_end
      - input: ref('int_disruptions')
        rows:
          - {intersection_id: a, first_ds: 305, last_ds: 325, reason: clock_set}
          - {intersection_id: a, first_ds: 500, last_ds: 500, reason: preemption}
          - {intersection_id: a, first_ds: 100, last_ds: 100, reason: lost_changes, only_phase: 4}
    expect:
      format: csv
      rows: |
        started_at,duration_s,is_valid,invalid_reason,is_preempted
        1970-01-01 01:00:00,30.5,true,,false
        1970-01-01 01:00:30.5,4,false,clock_set,false
        1970-01-01 01:00:34.5,65.5,true,,true
        1970-01-01 01:01:40,,false,no_end,false

  - name: a_logged_plan_holds_from_its_event_and_pattern_254_runs_free
    model: fct_plans
    given:
      - &morning
        input: ref('int_days')
        format: csv
        rows: |
          intersection_id,log_date,day_number,first_minute_at,last_minute_at
          a,1970-01-01,0,1970-01-01 06:00:00,1970-01-01 09:59:00
      - input: ref('int_events')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,offset_ds,event_code,event_param
          a,1970-01-01,222000,0,132,100
          a,1970-01-01,240000,0,131,254
          a,1970-01-01,246000,0,132,255
          a,1970-01-01,246000,0,156,45
      - {input: ref('int_cycle_length_by_minute'), rows: []}
      - input: ref('event_codes')
    expect:
      format: csv
      rows: |
        started_at,ended_at,cycle_length_s,source
        1970-01-01 06:00:00,1970-01-01 06:10:00,0,inferred
        1970-01-01 06:10:00,1970-01-01 06:40:00,100,logged
        1970-01-01 06:40:00,1970-01-01 06:50:00,0,logged
        1970-01-01 06:50:00,1970-01-01 10:01:00,300,logged

  - name: an_inferred_plan_fills_gaps_in_its_evidence_and_the_rest_is_free_running
    model: fct_plans
    given:
      - *morning
      - {input: ref('int_events'), rows: []}
      - input: ref('int_cycle_length_by_minute')
        format: csv
        rows: |
          intersection_id,log_date,minute_number,cycle_length_s
          a,1970-01-01,360,130
          a,1970-01-01,419,130
      - input: ref('event_codes')
    expect:
      # The evidence ends at 07:00, and the plan is taken to last two minutes longer.
      format: csv
      rows: |
        started_at,cycle_length_s,source
        1970-01-01 06:00:00,130,inferred
        1970-01-01 07:02:00,0,inferred

  - name: an_irregular_cycle_says_why
    model: fct_cycles
    given:
      - input: ref('int_splits_by_cycle')
        format: csv
        rows: |
          intersection_id,log_date,offset_ds,cycle_started_ds,phase,ring,is_coordinated,is_first_in_cycle,started_ds,ended_ds,invalid_reason,is_preempted
          a,1970-01-01,0,0,4,1,false,true,0,400,,false
          a,1970-01-01,0,0,2,1,true,false,400,1020,,false
          a,1970-01-01,0,1020,4,1,false,true,1020,1400,,false
          a,1970-01-01,0,2041,4,1,false,true,2041,2400,,false
          a,1970-01-01,0,2041,1,1,true,false,2400,2500,,false
          a,1970-01-01,0,2041,1,1,true,false,2900,3041,,false
          a,1970-01-01,0,3041,4,1,false,true,3041,3400,hole,false
          a,1970-01-01,0,4041,4,1,false,true,4041,4430,,false
          a,1970-01-01,0,4041,6,2,true,false,4400,5041,,false
          a,1970-01-01,0,5041,4,1,false,true,5041,5400,,true
          a,1970-01-01,0,6041,4,1,false,true,6041,6400,,false
          a,1970-01-01,0,7041,4,1,false,true,7041,7400,,false
      - input: ref('fct_plans')
        format: csv
        rows: |
          intersection_id,log_date,started_at,ended_at,cycle_length_s
          a,1970-01-01,1970-01-01 00:00:00,1970-01-01 00:10:10,100
          a,1970-01-01,1970-01-01 00:10:10,1970-01-01 01:00:00,0
    expect:
      format: csv
      rows: |
        cycle_started_ds,cycle_length_s,actual_length_s,is_regular,irregular_reason
        0,100,102,true,
        1020,100,102.1,false,off_length
        2041,100,100,false,phase_served_twice
        3041,100,100,false,hole
        4041,100,100,false,ring_conflict
        5041,100,100,false,preemption
        6041,0,100,false,free_running
        7041,0,,false,no_end

  - name: a_skipped_phase_has_a_split_of_zero_in_regular_cycles_only
    model: fct_splits
    given:
      - input: ref('int_skipped_phases')
        rows:
          - {intersection_id: a, cycle_started_ds: 1000, phase: 1, is_regular: true}
          - {intersection_id: a, cycle_started_ds: 2000, phase: 1, is_regular: false}
      - input: ref('fct_cycles')
        format: csv
        rows: |
          intersection_id,log_date,cycle_started_ds,is_regular
          a,1970-01-01,1000,true
          a,1970-01-01,2000,false
      - input: ref('int_splits_by_cycle')
        format: csv
        rows: |
          intersection_id,cycle_started_ds,phase,started_ds,ended_ds
          a,1000,4,1000,1355
          a,1000,2,1355,2000
          a,2000,4,2000,2400
    expect:
      format: csv
      rows: |
        cycle_started_ds,phase,split_s,start_in_cycle_s
        1000,4,35.5,0
        1000,2,64.5,35.5
        1000,1,0,

  - name: each_light_has_a_name_and_only_phases_in_use_have_a_bit
    model: dim_lights
    given:
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,phase,is_valid
          a,1970-01-01,5,true
          a,1970-01-01,30,false
          a,1970-01-01,97,true
          a,1970-01-01,1002,true
          a,1970-01-01,2001,true
          a,1970-01-01,3027,true
      - {input: ref('int_changes'), rows: []}
      - {input: ref('int_arrows_logged_as_yellow'), rows: []}
      - input: ref('int_flashing_yellow_arrows')
        rows: [{intersection_id: a, phase: 5, flashing_arrow: 2001}]
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
    expect:
      format: csv
      rows: |
        phase,name,kind,set_bit,flashing_arrow
        5,5,vehicle,0,2001
        30,30,vehicle,,
        97,97,vehicle,1,
        1002,P2,pedestrian,,
        2001,OA,overlap,,
        3027,PO27,pedestrian_overlap,,
