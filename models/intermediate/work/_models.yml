models:
  - name: int_landed_days
    description: >
      One row per intersection, local day and `is_future`, which says that the rows were dated after the
      day of their ingest.
  - name: int_days
    description: One row per intersection and local day with a landed row that was not dated in the future.
  - name: int_landed_lights
    description: One row per load, intersection, local day and light whose colour or split is logged.
  - name: int_days_over_light_limit
    description: >
      One row per intersection and day that is left out for more than `most_lights` lights.
      `n_window_lights` is null unless the window has too many, which leaves out the whole intersection.
  - name: int_work
    description: >
      One row per intersection and day, and one with no day for the whole intersection, saying
      whether this build must redo it, and whether its rows are kept afterwards.
  - name: int_finished_work
    description: One row per row of int_work, with the revision that the last whole build finished.
