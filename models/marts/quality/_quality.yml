models:
  - name: dim_intersections
    description: >
      One row per intersection with data up to the as-of date. Days that hold under an hour of log
      together, and lie over 30 days from the rest, are put down to a wrong clock and ignored. So
      are rows dated after the day of their ingest.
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
        description: First day of the training window.
      - name: window_last_date
        data_type: date
        description: Last day of the training window.

  - name: fct_coverage
    description: One row per intersection and day with any ingested row.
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
        description: Rows of log. A row that is in several files counts once for each file.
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
        description: Whether this day is in the training window.

  - name: fct_exclusions
    description: >
      One row per intersection, day, kind and reason, counting the rows, intervals and cycles left out.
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
          For a row: why ingest rejected it, or ambiguous_time, or unknown_light (a colour event whose
          parameter is outside 1 to 255), or future_date (dated after the day of its ingest), or
          too_many_lights (its day or its window has more lights than the limit). For an interval: its
          invalid_reason, or preemption. For a cycle: its irregular_reason.
      - name: n
        data_type: bigint
        description: How many were left out.

  - name: fct_loads
    description: One row per ingested file. Loads that `spat undo` removed are not listed.
    data_tests:
      - one_row_per:
          name: fct_loads_keeps_its_grain
          arguments:
            key: load_id, file
          config:
            # Two paths that are not UTF-8 can print alike.
            severity: warn
            meta:
              names: file
              advice: several files of one load are listed under this name. Their rows are used all the same.
    columns:
      - name: load_id
        data_type: integer
        description: The number that `spat undo` takes.
      - name: file
        data_type: string
        description: The file's path, as it was given.
      - name: format
        data_type: string
        description: The file's format, as detected from its content.
      - name: kind
        data_type: string
        description: events, samples (of colours) or rings (samples of each ring's active phase).
      - name: n_rows
        data_type: bigint
        description: "Its rows: landed, duplicate and rejected together."
      - name: n_landed
        data_type: bigint
        description: Rows that were new.
      - name: n_duplicate
        data_type: bigint
        description: Rows that had already been ingested from an earlier file.
      - name: n_rejected
        data_type: bigint
        description: Rows that could not be read. fct_exclusions gives the reasons.

  - name: fct_status
    description: >
      One row per intersection, with a verdict on whether its predictions can be relied on. The errors
      come from fct_scores: they are measured on holdout days, by tables trained without those days.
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
        description: The verdict as a number to sort by, from 0 (good) to 4 (stale).
      - name: last_date
        data_type: date
        description: Last day with data.
      - name: days_behind
        data_type: integer
        description: >
          Days from last_date to the fleet's latest day. That is the 90th percentile of the
          intersections' last days, so that one wrong clock does not move it.
      - name: stale_date
        data_type: date
        description: The day on which it turns stale if no more data comes.
      - name: n_days
        data_type: integer
        description: Days of the window with data.
      - name: logged_share
        data_type: double
        description: >
          Share of the window's minutes that have a row. A signal that rests at night may log nothing
          then.
      - name: valid_share
        data_type: double
        description: Share of the vehicle phases' intervals in the window that are valid.
      - name: scored_date
        data_type: date
        description: >
          The day judged: the latest holdout day that failed a check and is not yet cleared, or else the
          latest with at least a quarter as many scored seconds as the fullest holdout day.
      - name: mae60_s
        data_type: double
        description: >
          Mean absolute error on that day, with the predicted and the true time left both capped at 60
          s.
      - name: usual_mae60_s
        data_type: double
        description: >
          The lowest such error of the earlier holdout days that passed their checks and are of the same
          kind: weekday, weekend or holiday. Null if there are none.
      - name: baseline_mae60_s
        data_type: double
        description: >
          The baseline's error on the day judged. The baseline is the median of the survivors, by cycle
          length, light and state alone.
      - name: usual_baseline_mae60_s
        data_type: double
        description: >
          The median of the baseline's daily error in fct_backtests, over the window's days of that kind
          before the holdout.
      - name: bound_held
        data_type: double
        description: Share of 80% bounds that held on the day judged.
      - name: off_plan_share
        data_type: double
        description: >
          Share of that day's predictions made while the signal was out of step with its plan, or just
          after a preemption.
      - name: learned_share
        data_type: double
        description: >
          Share of the vehicle phases' logged time in the window that is used for training. Rejected
          rows count as lost time. An interval with a hole counts as an hour of lost time at most.
      - name: is_fit_to_broadcast
        data_type: boolean
        description: >
          Whether the latest days show that the likely times and their bounds can be relied on, whatever
          the verdict. If not, messages carry no learned time.
      - name: unfit_reason
        data_type: string
        description: Why it is not fit to broadcast, in words. Null if it is.
