models:
  - name: fct_later_start_histograms
    description: >
      One row per intersection, cycle length, pair of phases and outcome in the window. The
      target's next start is the first after the phase's own, with nothing lost and no mode
      between them. Sum over split_s and end_s for the sum approach's histogram; as it stands
      it is the joint approach's.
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
      - &target_phase
        name: target_phase
        data_type: integer
        description: The phase whose next start is predicted.
      - name: split_s
        data_type: double
        description: The phase's own split.
      - name: start_s
        data_type: double
        description: Seconds from the phase's start to the target's next start.
      - name: end_s
        data_type: double
        description: Seconds from the phase's start to the end of that split of the target.
      - name: n
        data_type: bigint
        description: How often this occurred.

  - name: fct_later_starts
    description: >
      One row per intersection, cycle length, pair of phases, approach and whole elapsed second
      with a case.
    data_tests:
      - one_row_per:
          name: fct_later_starts_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, phase, target_phase, approach, elapsed_s
    columns:
      - *intersection_id
      - *cycle_length_s
      - *phase
      - *target_phase
      - name: approach
        data_type: string
        description: >
          sum keeps the cases whose target starts after elapsed_s, joint those whose phase still
          runs then.
      - &elapsed_s
        name: elapsed_s
        data_type: integer
        description: Whole seconds since the phase began this state.
      - name: n
        data_type: bigint
        description: Cases kept.
      - name: mean_s
        data_type: double
        description: "Mean start of the target, counted from the start of the phase."
      - name: bound_s
        data_type: double
        description: The start that 80% of the cases reach or exceed.
      - name: mae_s
        data_type: double
        description: Mean absolute error of mean_s over the cases kept.
      - name: mse_s2
        data_type: double
        description: Mean squared error of mean_s over the cases kept.
      - name: running_mse_s2
        data_type: double
        description: >
          Mean squared error over the cases whose phase still runs, on which the two approaches
          compare fairly. Null if there are none.
