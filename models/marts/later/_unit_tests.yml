unit_tests:
  - name: a_skipped_target_starts_in_a_later_cycle_unless_its_red_is_invalid
    model: fct_later_start_histograms
    given:
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,started_at,is_preempted,phase,state,started_ds,ended_ds,is_valid
          a,1970-01-01,1970-01-01 00:00:00,false,4,split,0,300,true
          a,1970-01-01,1970-01-01 00:00:00,false,1,split,300,400,true
          a,1970-01-01,1970-01-01 00:00:00,false,4,split,1000,1400,true
          a,1970-01-01,1970-01-01 00:00:00,false,4,split,2000,2300,true
          a,1970-01-01,1970-01-01 00:00:00,false,1,split,2300,2500,true
          a,1970-01-01,1970-01-01 00:00:00,false,4,red,2280,5000,false
          a,1970-01-01,1970-01-01 00:00:00,false,4,split,5000,5300,true
      - input: ref('fct_plans')
        format: csv
        rows: |
          intersection_id,log_date,started_at,ended_at,cycle_length_s
          a,1970-01-01,1970-01-01 00:00:00,1970-01-01 01:00:00,100
      - input: ref('dim_lights')
        format: csv
        rows: |
          intersection_id,phase,set_bit
          a,1,0
          a,4,3
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
    expect:
      format: csv
      rows: |
        phase,target_phase,split_s,start_s,end_s,n
        4,1,30,30,40,1
        4,1,40,130,150,1
        4,1,30,30,50,1
        4,4,30,100,140,1
        4,4,40,100,130,1
        1,4,10,70,110,1
        1,1,10,200,220,1

  - name: sum_keeps_later_starts_and_joint_keeps_running_phases
    model: fct_later_starts
    given:
      - input: ref('fct_later_start_histograms')
        format: csv
        rows: |
          intersection_id,cycle_length_s,phase,target_phase,split_s,start_s,n
          a,100,4,2,1,3,1
          a,100,4,2,2,2,1
    expect:
      # At 1 s the phase is still running only in the second case. There the target starts at 2 s, which
      # the sum approach's 2.5 s misses by 0.5 s.
      format: csv
      rows: |
        approach,elapsed_s,n,mean_s,bound_s,mae_s,mse_s2,running_mse_s2
        joint,0,2,2.5,2,0.5,0.25,0.25
        joint,1,1,2,2,0,0,0
        sum,0,2,2.5,2,0.5,0.25,0.25
        sum,1,2,2.5,2,0.5,0.25,0.25
        sum,2,1,3,3,0,0,
