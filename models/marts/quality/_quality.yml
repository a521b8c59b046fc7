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

  - name: fct_coverage
    description: One row per intersection and day with a landed row.
    data_tests:
      - one_row_per:
          name: fct_coverage_keeps_its_grain
          arguments:
            key: intersection_id, log_date
    columns:
      - *intersection_id
      - name: log_date
        data_type: date
        description: The local day.
      - name: n_rows
        data_type: bigint
        description: Rows of log. A row that several files have counts once for each.
      - name: n_minutes
        data_type: bigint
        description: Minutes of the local clock with a row, out of 1,440.
      - name: n_intervals
        data_type: bigint
        description: Rows of fct_intervals.
      - name: n_valid_intervals
        data_type: bigint
        description: Those that are valid.
      - name: n_cycles
        data_type: bigint
        description: Rows of fct_cycles.
      - name: n_regular_cycles
        data_type: bigint
        description: Those that are regular.
      - name: valid_share
        data_type: double
        description: n_valid_intervals over n_intervals. Null if there are none.
      - name: regular_share
        data_type: double
        description: n_regular_cycles over n_cycles. Null if there are none.
      - name: is_in_window
        data_type: boolean
        description: Whether the estimates learn from this day.

  - name: fct_exclusions
    description: One row per intersection, day, kind of thing left out, and reason.
    data_tests:
      - one_row_per:
          name: fct_exclusions_keeps_its_grain
          arguments:
            key: intersection_id, log_date, kind, reason
    columns:
      - name: intersection_id
        data_type: string
        description: "The signal's id, as text. Null for rejected rows with no usable id."
      - name: log_date
        data_type: date
        description: The local day. Null for rejected rows with no usable date.
      - name: kind
        data_type: string
        description: >
          row (rejected or unusable), interval (invalid or preempted) or
          cycle (irregular).
      - name: reason
        data_type: string
        description: >
          Why ingest rejected the row, ambiguous_time, or unknown_light for a colour event
          whose parameter is outside 1 to 255; fct_intervals.invalid_reason, or preemption; or
          fct_cycles.irregular_reason.
      - name: n
        data_type: bigint
        description: How many were left out.

  - name: fct_loads
    description: One row per landed file. Loads that were taken back are not listed.
    data_tests:
      - one_row_per:
          name: fct_loads_keeps_its_grain
          arguments:
            key: load_id, file
          config:
            # Two paths that are not UTF-8 can print alike.
            severity: warn
    columns:
      - name: load_id
        data_type: integer
        description: The number that `spat undo` takes.
      - name: file
        data_type: string
        description: The file's path, as it was given.
      - name: format
        data_type: string
        description: The format that its content showed.
      - name: kind
        data_type: string
        description: "events, samples (of phases) or rings."
      - name: n_rows
        data_type: bigint
        description: "Its rows: landed, duplicate and rejected together."
      - name: n_landed
        data_type: bigint
        description: Rows that were new.
      - name: n_duplicate
        data_type: bigint
        description: Rows that an earlier file had when this one landed.
      - name: n_rejected
        data_type: bigint
        description: Rows that could not be read. fct_exclusions gives the reasons.

  - name: fct_status
    description: >
      One row per intersection, with whether its tables can be trusted. Errors are those of
      fct_scores, from tables that had not seen the held-out days.
    data_tests:
      - one_row_per:
          name: fct_status_keeps_its_grain
          arguments:
            key: intersection_id
    columns:
      - *intersection_id
      - name: verdict
        data_type: string
        description: "good, thin, worse than baseline, retimed or stale."
      - name: reason
        data_type: string
        description: The figure that decided the verdict, in words.
      - name: severity
        data_type: integer
        description: "0 to 4 for the verdicts in that order, to sort by."
      - name: last_date
        data_type: date
        description: Last day with data.
      - name: days_behind
        data_type: integer
        description: >
          Days from last_date to the fleet's latest day, leaving out the tenth of the fleet that is
          furthest ahead.
      - name: stale_date
        data_type: date
        description: The day on which it turns stale if no more data comes.
      - name: n_days
        data_type: integer
        description: Days of the window with data.
      - name: logged_share
        data_type: double
        description: Share of the window's minutes with a row. A signal that rests at night logs none.
      - name: valid_share
        data_type: double
        description: Share of the vehicle phases' intervals in the window that are valid.
      - name: scored_date
        data_type: date
        description: >
          The day judged: the latest held-out one with at least a quarter of the fullest one's
          seconds.
      - name: mae60_s
        data_type: double
        description: "Mean absolute error on that day, with times left capped at 60 s."
      - name: usual_mae60_s
        data_type: double
        description: The same on the held-out days before it. Null if there are none.
      - name: baseline_mae60_s
        data_type: double
        description: The error on the day judged of the median under the paper's key alone.
      - name: usual_baseline_mae60_s
        data_type: double
        description: That predictor's error on the window's median day, from fct_backtests.
      - name: bound_held
        data_type: double
        description: Share of 80% bounds that held on the day judged.
      - name: off_plan_share
        data_type: double
        description: Share of that day's answers given while out of step or just preempted.
      - name: learned_share
        data_type: double
        description: >
          Share of the window's logged time, over the vehicle phases, that lies in intervals which
          teach. Rejected rows count as time lost, and a hole for an hour at most.
