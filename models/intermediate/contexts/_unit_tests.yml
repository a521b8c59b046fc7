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
        - {fit: trial, cut_local_ds: 864000}
        - {fit: final, cut_local_ds: 1728600}
