models:
  - name: fct_histograms
    description: >
      One row per intersection, cycle length, phase, state and duration seen in the window.
      Every valid interval outside a mode counts, under the plan at its start. A phase that a whole,
      valid cycle skipped adds a split of 0.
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
        description: "The light: a vehicle phase to 255; 1000 + a walk's, 2000 + an overlap's, 3000 + an overlap walk's number."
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
      One row per histogram bin above 0 s, with the cases at least that long. The first row with
      min_s above an elapsed time describes its survivors exactly, whole second or not.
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
        description: "The bin's duration, the shortest of these cases."
      - name: n
        data_type: bigint
        description: Cases at least min_s long.
      - name: n_longer
        data_type: bigint
        description: Cases longer than min_s.
      - name: mean_s
        data_type: double
        description: Mean duration of the n cases.
      - name: max_s
        data_type: double
        description: The longest of them.

  - name: fct_residuals
    description: >
      One row per intersection, cycle length, phase, state and whole elapsed second with a
      survivor. Survivors are the cases that lasted strictly longer than elapsed_s.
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
        description: Whole seconds since the phase began this state.
      - name: n
        data_type: bigint
        description: Survivors.
      - name: mean_s
        data_type: double
        description: "Their mean duration, the conditional expectation."
      - name: residual_s
        data_type: double
        description: "mean_s less elapsed_s, the time expected to remain."
      - name: min_s
        data_type: double
        description: The shortest survivor.
      - name: max_s
        data_type: double
        description: The longest survivor.

  - name: fct_quantiles
    description: >
      One row per row of fct_residuals and probability. The bound at confidence a is the quantile
      1 - a.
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
        description: The smallest duration that this share of the survivors does not exceed.

  - name: fct_errors
    description: >
      One row per row of fct_residuals and predictor, with its error over the survivors. Leave-
      one-out needs two of them.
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
          mean, median, confidence_80, mean_leave_one_out, or history_only (the mean of all non-
          zero durations, whatever has elapsed).
      - name: n
        data_type: bigint
        description: Survivors.
      - name: mae_s
        data_type: double
        description: Mean absolute error.
      - name: mse_s2
        data_type: double
        description: Mean squared error.
