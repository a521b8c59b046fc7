models:
  - name: int_cycle_length_candidates
    description: One row per stretch of a day in which a phase's green keeps ending at one place of a cycle.
  - name: int_splits_by_cycle
    description: One row per split, with the cycle that it belongs to and that cycle's day.
  - name: int_skipped_phases
    description: One row per whole, valid cycle and phase in use that it did not serve.
  - name: int_cycle_length_by_minute
    description: One row per minute that a rhythm holds, with its cycle length.
