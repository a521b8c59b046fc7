models:
  - name: int_days
    description: One row per intersection and local day with a landed row.
  - name: int_work
    description: >
      One row per intersection and day, and one with no day for the whole intersection, saying
      whether this build must redo it, and whether its rows are kept afterwards.
  - name: int_finished_work
    description: One row per row of int_work, with the revision that the last whole build finished.
