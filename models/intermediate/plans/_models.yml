# Cycle lengths as the greens show them, and the cycles that the splits make up.
models:
  - name: int_cycle_length_candidates
    description: >
      One row per intersection, day, candidate and stretch of time in which the log bears it out. A
      candidate is a phase, a cycle length, and the position in that cycle at which the phase's green
      keeps ending. Stretches of different candidates may overlap.
    columns:
      - name: position_s
        description: When the green ends, in seconds since midnight modulo cycle_length_s.
      - name: first_ds
        description: The start of the stretch, on the intersection's clock.
      - name: last_ds
        description: Its end.
      - name: n_day_repeats
        description: How often that day the green ended at this position, one cycle after its last end.

  - name: int_cycle_length_by_minute
    description: >
      One row per intersection and minute in which the greens show a cycle length, with the best
      supported length. fct_plans fills the minutes between.
    columns:
      - name: minute_number
        description: Minutes from 1970, on the intersection's clock.

  - name: int_splits_by_cycle
    description: >
      One row per intersection, phase and split, with the cycle that it belongs to. Splits before the
      first cycle of a log are left out.
    columns:
      - name: log_date
        description: The day on which the cycle began, which may be the day before the split.
      - name: is_first_in_cycle
        description: Whether this split begins the cycle.

  - name: int_skipped_phases
    description: >
      One row per intersection, cycle and phase that the cycle skipped. Only complete, valid cycles
      count, and only phases that are served on that day, the day before or the day after.
