unit_tests:
  - name: a_stub_past_midnight_is_held_out_with_the_day_before
    model: int_fits
    given:
      - input: ref('int_days')
        format: csv
        rows: |
          intersection_id,log_date,day_number,n_minutes,first_minute_at,last_minute_at
          a,1970-01-01,0,1440,1970-01-01 00:00:00,1970-01-01 23:59:00
          a,1970-01-02,1,1440,1970-01-02 00:00:00,1970-01-02 23:59:00
          a,1970-01-03,2,1,1970-01-03 00:00:00,1970-01-03 00:00:00
      - {input: ref('int_changes'), rows: []}
      - input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-03"}]
    expect:
      rows:
        - {fit: holdout, training_end_local_ds: 864000}
        - {fit: final, training_end_local_ds: 1728600}

  - name: a_vote_halves_in_two_and_a_half_days_and_counts_most_on_its_own_weekday
    model: int_day_weights
    given:
      - input: ref('int_days')
        rows:  # A Thursday, and a day after the end of training.
          - {intersection_id: a, log_date: "1970-01-01", day_number: 0}
          - {intersection_id: a, log_date: "1970-01-07", day_number: 6}
      - input: ref('int_fits')
        rows: [{intersection_id: a, training_end_local_ds: 5184000}]
      - {input: ref('dim_holidays'), rows: []}
      - &window
        input: ref('dim_intersections')
        rows: [{intersection_id: a, window_first_date: "1970-01-01", window_last_date: "1970-01-07"}]
    expect:
      format: csv
      rows: |
        day_type,weight
        0,250000
        1,250000
        2,250000
        3,750000
        4,250000
        5,250
        6,250
        7,250

  - name: a_slot_takes_the_length_with_most_votes_or_else_that_of_the_nearest_logged_slot
    model: int_scheduled_lengths
    overrides:
      vars: {slot_ds: 288000}  # Three slots of eight hours.
    given:
      - input: ref('fct_plans')
        format: csv
        rows: |
          intersection_id,log_date,cycle_length_s,started_at,ended_at
          a,1970-01-01,120,1970-01-01 00:00:00,1970-01-01 08:00:00
          a,1970-01-02,100,1970-01-02 00:00:00,1970-01-02 02:00:00
          a,1970-01-02,110,1970-01-02 08:00:00,1970-01-02 09:00:00
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,phase,is_valid,offset_ds,started_ds,ended_ds
          a,1970-01-01,2,true,0,0,100
          a,1970-01-02,2,true,0,864000,1152100
      - input: ref('int_day_weights')
        format: csv
        rows: |
          intersection_id,fit,training_end_local_ds,log_date,logged_day_type,day_type,weight
          a,final,1728000,1970-01-01,3,4,1
          a,final,1728000,1970-01-02,4,4,3
      - *window
    expect:
      rows:  # In the first slot, 8 hours * 1 beat 2 hours * 3. The last is as near to both, and takes the shorter.
        - {quarter_hour: 0, cycle_length_s: 120, is_seen: true}
        - {quarter_hour: 1, cycle_length_s: 110, is_seen: true}
        - {quarter_hour: 2, cycle_length_s: 110, is_seen: false}

  - name: a_hole_in_the_log_is_not_seen_and_a_weekend_is_no_holiday
    model: int_scheduled_lengths
    overrides:
      vars: {slot_ds: 432000}  # Two slots of twelve hours.
    given:
      # A Saturday whose afternoon is in a hole, and the Friday before.
      - input: ref('fct_plans')
        format: csv
        rows: |
          intersection_id,log_date,cycle_length_s,started_at,ended_at
          a,1970-01-02,120,1970-01-02 12:00:00,1970-01-03 00:00:00
          a,1970-01-03,90,1970-01-03 00:00:00,1970-01-03 12:00:00
          a,1970-01-03,0,1970-01-03 12:00:00,1970-01-04 00:00:00
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,phase,is_valid,offset_ds,started_ds,ended_ds
          a,1970-01-02,2,true,0,1296000,1296100
          a,1970-01-03,2,true,0,1728000,1728100
          a,1970-01-03,2,false,0,2160000,2592000
      - input: ref('int_day_weights')
        format: csv
        rows: |
          intersection_id,fit,training_end_local_ds,log_date,logged_day_type,day_type,weight
          a,final,2592000,1970-01-02,4,5,1
          a,final,2592000,1970-01-03,5,5,3000
          a,final,2592000,1970-01-03,5,7,1000
      - *window
    expect:
      rows:
        - {day_type: 5, quarter_hour: 0, cycle_length_s: 90, is_seen: true}
        - {day_type: 5, quarter_hour: 1, cycle_length_s: 120, is_seen: false}
        - {day_type: 7, quarter_hour: 0, cycle_length_s: 90, is_seen: false}
        - {day_type: 7, quarter_hour: 1, cycle_length_s: 0, is_seen: false}

  - name: the_anchor_is_the_phase_whose_green_most_often_ends_at_one_second
    model: int_anchor_ends
    given:
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,is_valid,state,phase,offset_ds,ended_ds,ended_at
          a,1970-01-01,true,green,4,0,400,1970-01-01 00:00:40
          a,1970-01-01,true,green,4,0,1400,1970-01-01 00:02:20
          a,1970-01-01,true,green,4,0,2420,1970-01-01 00:04:02
          a,1970-01-01,true,green,2,0,700,1970-01-01 00:01:10
          a,1970-01-01,true,green,2,0,1800,1970-01-01 00:03:00
      - &quarter_hour
        input: ref('fct_plans')
        format: csv
        rows: |
          intersection_id,log_date,cycle_length_s,started_at,ended_at
          a,1970-01-01,100,1970-01-01 00:00:00,1970-01-01 00:15:00
          a,1970-01-01,0,1970-01-01 23:00:00,1970-01-02 00:00:00
      - &fits
        input: ref('int_fits')
        rows: [{intersection_id: a, fit: final, training_end_local_ds: 846000}]  # 23:30
      - *window
    expect:
      rows: [{phase: 4, second_s: 40, n: 2}, {phase: 4, second_s: 42, n: 1}]

  - name: a_length_has_its_commonest_anchor_second_its_silence_and_the_minutes_that_it_ran
    model: int_cycle_lengths
    given:
      - &anchor_ends
        input: ref('int_anchor_ends')
        format: csv
        rows: |
          intersection_id,fit,cycle_length_s,phase,log_date,quarter_hour,second_s,n
          a,final,100,4,1970-01-01,0,40,2
          a,final,100,4,1970-01-01,0,42,1
          a,final,100,4,1970-01-01,40,75,3
      - input: ref('fct_histograms')
        rows: [{intersection_id: a, cycle_length_s: 100, phase: 2, state: green, duration_s: 50}]
      - *quarter_hour
      - *fits
      - *window
    expect:
      rows:
        - {cycle_length_s: 100, anchor_phase: 4, commonest_anchor_s: 75, silence_s: 160, n_minutes: 15}
        - {cycle_length_s: 0, anchor_phase: 0, commonest_anchor_s: 0, silence_s: 600, n_minutes: 30}

  - name: a_slot_takes_the_second_at_which_the_anchor_ended_near_that_time
    model: int_schedules
    given:
      - *anchor_ends
      - input: ref('int_day_weights')
        rows: [{intersection_id: a, fit: final, log_date: "1970-01-01", day_type: 3, weight: 1}]
      - input: ref('int_scheduled_lengths')
        rows:
          - {intersection_id: a, fit: final, day_type: 3, quarter_hour: 0, cycle_length_s: 100}
          - {intersection_id: a, fit: final, day_type: 3, quarter_hour: 1, cycle_length_s: 0}
          - {intersection_id: a, fit: final, day_type: 3, quarter_hour: 41, cycle_length_s: 100}
      - &lengths
        input: ref('int_cycle_lengths')
        format: csv
        rows: |
          intersection_id,fit,cycle_length_s,anchor_phase,commonest_anchor_s,silence_s,n_minutes
          a,final,0,0,0,600,19
          a,final,100,4,75,160,15
          a,final,130,2,7,200,20
    expect:
      rows:
        - {quarter_hour: 0, anchor_phase: 4, anchor_s: 40, silence_s: 160}
        - {quarter_hour: 1, anchor_phase: 0, anchor_s: 0, silence_s: 600}
        - {quarter_hour: 41, anchor_phase: 4, anchor_s: 75, silence_s: 160}

  - name: a_plan_is_scheduled_or_ran_for_twenty_minutes
    model: int_timing_plans
    given:
      - *lengths
      - input: ref('int_schedules')
        rows:
          - {intersection_id: a, fit: final, quarter_hour: 0, cycle_length_s: 100, anchor_s: 40}
          - {intersection_id: a, fit: final, quarter_hour: 1, cycle_length_s: 100, anchor_s: 40}
          - {intersection_id: a, fit: final, quarter_hour: 2, cycle_length_s: 100, anchor_s: 60}
    expect:
      rows:
        - {cycle_length_s: 100, anchor_s: 40, is_scheduled: true}
        - {cycle_length_s: 100, anchor_s: 60, is_scheduled: true}
        - {cycle_length_s: 130, anchor_s: 7, is_scheduled: false}

  - name: a_pattern_runs_the_plan_that_its_greens_were_in_step_with
    model: int_patterns
    given:
      - input: ref('int_events')
        format: csv
        rows: |
          intersection_id,log_date,at_ds,event_code,event_param
          a,1970-01-01,0,131,1
          a,1970-01-01,1000,131,2
          a,1970-01-01,2000,131,0
      - input: ref('event_codes')
      - input: ref('fct_intervals')
        format: csv
        rows: |
          intersection_id,log_date,is_valid,state,phase,offset_ds,ended_ds,ended_at
          a,1970-01-01,true,green,4,0,400,1970-01-01 00:00:40
          a,1970-01-01,true,green,4,0,1750,1970-01-01 00:02:55
          a,1970-01-01,true,green,4,0,2400,1970-01-01 00:04:00
      - input: ref('int_timing_plans')
        rows:
          - {intersection_id: a, fit: final, cycle_length_s: 100, anchor_phase: 4, anchor_s: 40}
          - {intersection_id: a, fit: final, cycle_length_s: 100, anchor_phase: 4, anchor_s: 75}
      - *quarter_hour
      - *fits
      - *window
    expect:
      rows:  # Pattern 0 is "unknown".
        - {pattern: 1, cycle_length_s: 100, anchor_s: 40}
        - {pattern: 2, cycle_length_s: 100, anchor_s: 75}
