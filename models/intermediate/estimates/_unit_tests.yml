unit_tests:
  - name: a_tail_sums_its_bin_and_all_longer_ones_and_leaves_out_zeros
    model: int_tails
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
