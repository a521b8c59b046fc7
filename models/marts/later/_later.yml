models:
  - name: fct_later_start_histograms
    description: >
      One row per intersection, cycle length, phase, target phase and combination of split_s, start_s
      and end_s seen in the training window. A case is one split of the phase, with the target's first
      start after it began. Cases in which a split of the target may have been lost, or a mode
      intervened, are left out. The paper's joint approach uses this histogram as it is. Its sum
      approach uses it summed over split_s and end_s.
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
      - &target_phase
        name: target_phase
        data_type: integer
        description: The phase whose next start is predicted.
      - name: split_s
        data_type: double
        description: The length of the phase's own split.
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
      One row per intersection, cycle length, phase, target phase, approach and whole elapsed second
      that has a case. It predicts when the target next turns green, given how long ago the phase did.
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
          Which past cases are kept. sum: those in which the target started after elapsed_s. joint:
          those in which the phase's split was still running at elapsed_s.
      - &elapsed_s
        name: elapsed_s
        data_type: integer
        description: Whole seconds since the phase turned green.
      - name: n
        data_type: bigint
        description: The number of cases kept.
      - name: mean_s
        data_type: double
        description: "Mean start of the target, counted from the start of the phase."
      - name: bound_s
        data_type: double
        description: The target starts no earlier than this in at least 80% of the cases kept.
      - name: mae_s
        data_type: double
        description: Mean absolute error of mean_s over the cases kept.
      - name: mse_s2
        data_type: double
        description: Mean squared error of mean_s over the cases kept.
      - name: running_mse_s2
        data_type: double
        description: >
          Mean squared error of mean_s over the cases that the joint approach keeps. Use it to compare
          the two approaches on the same cases. Null if there are none.
