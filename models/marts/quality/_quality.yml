models:
  - name: dim_intersections
    description: >
      One row per intersection with data up to the as-of date. Stray days, with under an hour of
      log a month away from the rest, do not count.
    data_tests:
      - one_row_per:
          name: dim_intersections_keeps_its_grain
          arguments:
            key: intersection_id
    columns:
      - &intersection_id
        name: intersection_id
        data_type: string
        description: "The signal's id, as text."
      - name: timezone
        data_type: string
        description: From settings/timezones.csv. Null means that times are taken as written.
      - name: first_date
        data_type: date
        description: First day with data.
      - name: n_days
        data_type: integer
        description: Days with data.
      - name: last_logged_at
        data_type: timestamp
        description: "Last minute with data, on the intersection's clock."
      - name: window_first_date
        data_type: date
        description: First day that the estimates learn from.
      - name: window_last_date
        data_type: date
        description: Last day that they learn from.
