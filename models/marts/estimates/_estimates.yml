models:
  - name: fct_histograms
    description: >
      One row per intersection, cycle length, light, state and duration seen in the training window. It
      counts every valid interval that was not preempted, under the plan in force at its start. A phase
      that a complete, valid cycle skipped counts as a split of 0.
    data_tests:
      - one_row_per:
          name: fct_histograms_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, phase, state, duration_s
    columns:
      - &intersection_id
        name: intersection_id
        data_type: string
        description: "The signal's id, as text."
      - &cycle_length_s
        name: cycle_length_s
        data_type: integer
        description: Length of the plan in force. 0 is free running.
      - &phase
        name: phase
        data_type: integer
        description: >
          The light's number. 1 to 255 are vehicle phases. Pedestrian signal n is 1000 + n, overlap n is
          2000 + n, and pedestrian overlap n is 3000 + n.
      - &state
        name: state
        data_type: string
        description: "green, yellow, red, or split (green, yellow and red clearance together)."
      - name: duration_s
        data_type: double
        description: The duration. 0 is a skipped phase.
      - name: n
        data_type: bigint
        description: How often it occurred.

  - name: fct_survivors
    description: >
      One row per row of fct_histograms with a duration above 0 s. It describes the intervals at least
      that long. For the survivors at any elapsed time, whole second or not, take the row with the
      smallest min_s above that time.
    data_tests:
      - one_row_per:
          name: fct_survivors_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, phase, state, min_s
    columns:
      - *intersection_id
      - *cycle_length_s
      - *phase
      - *state
      - name: min_s
        data_type: double
        description: The duration of that row of fct_histograms.
      - name: n
        data_type: bigint
        description: The number of intervals at least min_s long.
      - name: n_longer
        data_type: bigint
        description: The number longer than min_s.
      - name: mean_s
        data_type: double
        description: The mean duration of the n intervals.
      - name: max_s
        data_type: double
        description: The longest of them.

  - name: fct_residuals
    description: >
      One row per intersection, cycle length, light, state and whole elapsed second that has a survivor.
      The survivors are the past intervals that lasted strictly longer than elapsed_s.
    data_tests:
      - one_row_per:
          name: fct_residuals_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, phase, state, elapsed_s
    columns:
      - *intersection_id
      - *cycle_length_s
      - *phase
      - *state
      - &elapsed_s
        name: elapsed_s
        data_type: integer
        description: Whole seconds since the light entered this state.
      - name: n
        data_type: bigint
        description: The number of survivors.
      - name: mean_s
        data_type: double
        description: "Their mean duration: the expected duration, given that elapsed_s has passed."
      - name: residual_s
        data_type: double
        description: "The time expected to remain: mean_s minus elapsed_s."
      - name: min_s
        data_type: double
        description: The shortest survivor.
      - name: max_s
        data_type: double
        description: The longest survivor.

  - name: fct_quantiles
    description: >
      One row per row of fct_residuals and probability, with that quantile of the survivors. For a
      duration that the state reaches with 80% confidence, take probability 0.2.
    data_tests:
      - one_row_per:
          name: fct_quantiles_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, phase, state, elapsed_s, probability
    columns:
      - *intersection_id
      - *cycle_length_s
      - *phase
      - *state
      - *elapsed_s
      - name: probability
        data_type: double
        description: "0.05, 0.2, 0.5, 0.8 or 0.95."
      - name: duration_s
        data_type: double
        description: The shortest survivor with at least this share of the survivors at or below it.

  - name: fct_errors
    description: >
      One row per row of fct_residuals and predictor, with the error that the predictor makes on those
      survivors. They are also what it was trained on: fct_backtests has errors on unseen days.
    data_tests:
      - one_row_per:
          name: fct_errors_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, phase, state, elapsed_s, predictor
    columns:
      - *intersection_id
      - *cycle_length_s
      - *phase
      - *state
      - *elapsed_s
      - name: predictor
        data_type: string
        description: >
          mean or median: of the survivors. confidence_80: their 20th percentile. mean_leave_one_out:
          the mean of the other survivors, so it needs at least two. history_only: the mean of all
          durations above 0, whatever has elapsed.
      - name: n
        data_type: bigint
        description: The number of survivors.
      - name: mae_s
        data_type: double
        description: Mean absolute error.
      - name: mse_s2
        data_type: double
        description: Mean squared error.
