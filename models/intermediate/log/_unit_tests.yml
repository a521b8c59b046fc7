# Steps: 1 green, 2 yellow, 3 red, 4 red clearance over.
unit_tests:
  - name: changes_pair_up_in_order_and_a_lost_change_invalidates_its_interval
    model: int_paired_intervals
    given:
      - input: ref('int_changes')
        format: csv
        rows: |
          intersection_id,log_date,phase,at_ds,step,is_stand_in,is_seen,is_sampled
          a,1970-01-01,2,0,1,false,true,false
          a,1970-01-01,2,300,2,false,true,false
          a,1970-01-01,2,339,3,true,true,false
          a,1970-01-01,2,340,3,false,true,false
          a,1970-01-01,2,360,4,false,true,false
          a,1970-01-01,2,1000,1,false,true,false
          a,1970-01-01,2,1340,3,false,true,false
          a,1970-01-01,2,1360,4,false,true,false
      - {input: ref('int_ring_changes'), rows: []}
      - {input: ref('dim_rings'), rows: []}
    expect:
      # The fallback event at 339 is ignored, since the preferred one follows. The second split lost
      # its yellow. That makes the green invalid, but the split still has both its ends.
      format: csv
      rows: |
        state,started_ds,ended_ds,invalid_reason
        green,0,300,
        yellow,300,340,
        red,340,1000,
        split,0,360,
        green,1000,1340,broken_order
        red,1340,,no_end
        split,1000,1360,

  - name: a_mode_with_no_end_event_ends_at_other_evidence_or_its_time_limit
    model: int_modes
    given:
      - input: ref('int_events')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,event_code,event_param
          a,1970-01-01,0,180,1
          a,1970-01-01,50,180,0
          a,1970-01-01,1000,173,4
          a,1970-01-01,10000,105,1
          a,1970-01-01,10200,104,1
          a,1970-01-01,20000,178,1
      - input: ref('int_changes')
        format: csv
        rows: |
          intersection_id,log_date,phase,step,at_ds
          a,1970-01-01,2,1,1100
          a,1970-01-01,2,1,5000
      - input: ref('event_codes')
      - input: ref('modes')
    expect:
      # A green in the first five minutes of a flash does not end it. A preemption ends 15 s after its
      # input goes off.
      format: csv
      rows: |
        mode,at_ds,ended_ds
        stop_time,0,50
        flash,1000,5000
        preemption,10000,10350
        manual_control,20000,56000

  - name: a_long_silence_is_a_rest_only_in_the_main_street_green_with_no_traffic
    model: int_log_holes
    given:
      - input: ref('int_paired_intervals')
        format: csv
        rows: |
          intersection_id,log_date,phase,state,started_ds,ended_ds
          a,1970-01-01,2,green,0,72000
          a,1970-01-01,4,red,0,72060
          a,1970-01-01,4,green,80000,152000
          a,1970-01-01,2,red,80000,152060
          a,1970-01-01,2,green,160000,170000
      - input: ref('int_log_silences')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,silence_ds,is_busy
          a,1970-01-01,600,71400,false
          a,1970-01-01,80400,71400,false
          a,1970-01-01,160200,9000,true
      - {input: ref('int_median_intervals'), rows: []}
      - input: ref('dim_rings')
        format: csv
        rows: |
          intersection_id,phase,is_coordinated
          a,2,true
          a,4,false
    expect:
      format: csv
      rows: |
        at_ds
        80400
        160200

  - name: a_conflicting_green_within_a_green_or_an_overlong_yellow_shows_lost_changes
    model: int_lost_changes
    given:
      - input: ref('int_paired_intervals')
        format: csv
        rows: |
          intersection_id,log_date,offset_ds,phase,state,started_ds,ended_ds
          a,1970-01-01,0,4,green,0,1240
          a,1970-01-01,0,2,green,300,940
          a,1970-01-01,0,4,green,2000,2240
          a,1970-01-01,0,2,yellow,940,1010
          a,1970-01-01,0,2,yellow,1940,2011
      - input: ref('int_median_intervals')
        format: csv
        rows: |
          intersection_id,log_date,phase,state,n,median_ds
          a,1970-01-01,4,green,20,240
          a,1970-01-01,4,red,20,720
          a,1970-01-01,2,green,20,640
          a,1970-01-01,2,yellow,20,40
    expect:
      # A yellow may run 3 s over the median, so 7.0 s passes and 7.1 s does not.
      format: csv
      rows: |
        phase,at_ds,rule_name
        4,300,conflicting_green
        2,1940,long_yellow

  - name: an_arrow_belongs_to_the_lights_that_change_with_it
    model: int_flashing_yellow_arrows
    given:
      - input: ref('int_events')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,event_code,event_param
          a,1970-01-01,300,32,2
          a,1970-01-01,900,33,2
      - input: ref('int_changes')
        format: csv
        rows: |
          intersection_id,log_date,phase,step,at_ds
          a,1970-01-01,5,2,100
          a,1970-01-01,2007,2,101
          a,1970-01-01,2007,1,300
          a,1970-01-01,2007,2,900
          a,1970-01-01,2,2,900
          a,1970-01-01,2002,1,500
      - input: ref('event_codes')
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
    expect:
      # Phase 2 turns yellow as the flashing ends, so it is the opposing through phase, not the turn.
      format: csv
      rows: |
        phase,flashing_arrow
        5,2007

  - name: an_overlaps_long_yellows_from_red_are_the_arrow_of_the_phase_that_it_follows
    model: int_arrows_logged_as_yellow
    overrides:
      vars: {min_habit_count: 1}
    given:
      # Phase 6 is green with the turn. Phase 2 turns green 2.9 s before the long yellow.
      - input: ref('int_changes')
        format: csv
        rows: |
          intersection_id,log_date,phase,step,at_ds
          a,1970-01-01,2001,1,99
          a,1970-01-01,1,1,100
          a,1970-01-01,6,1,100
          a,1970-01-01,2001,2,180
          a,1970-01-01,2001,4,220
          a,1970-01-01,2,1,240
          a,1970-01-01,2001,2,269
          a,1970-01-01,2001,4,700
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-01"}]
    expect:
      rows: [{phase: 1, flashing_arrow: 2001, opposing_phase: 2, delay_ds: 29}]
