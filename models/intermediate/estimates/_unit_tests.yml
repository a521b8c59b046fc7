unit_tests:
  - name: a_tail_sums_its_bin_and_all_longer_ones_and_leaves_out_zeros
    model: int_tail_sums
    given:
      - input: ref('fct_histograms')
        format: csv
        rows: |
          duration_s,n
          0,5
          1,4
          1.5,2
          2,1
          3,1
    expect:
      # No whole second lies between 1.5 s and 2 s, so that bin's last_s is before its first_s.
      format: csv
      rows: |
        duration_ds,n_bin,n,total_ds,total_ds2,max_ds,first_s,last_s
        10,4,8,120,2150,30,0,0
        15,2,4,80,1750,30,1,1
        20,1,2,50,1300,30,2,1
        30,1,1,30,900,30,2,2

  - name: the_share_used_for_training_counts_only_vehicle_phases
    model: int_usable_log_share
    given:
      - input: ref('int_exclusion_counts')
        format: csv
        rows: |
          intersection_id,log_date,kind,reason,is_valid,phase,n,duration_ds
          a,1970-01-01,interval,,true,2,6,1500
          a,1970-01-01,interval,flash,false,2,2,3000
          a,1970-01-01,interval,hole,false,1002,9,9000
      - input: ref('fct_coverage')
        format: csv
        rows: |
          intersection_id,log_date,n_minutes,n_rows,is_in_window
          a,1970-01-01,10,100,true
      - {input: ref('fct_exclusions'), rows: []}
    expect:
      # Of ten minutes, a quarter is used for training, half is flash and a quarter has no colours.
      format: csv
      rows: |
        valid_share,learned_share,largest_loss_reason
        0.75,0.25,flash
