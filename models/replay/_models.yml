# These are built only by `spat replay`, in a temporary warehouse that has a copy of the learned tables.
# tests/python holds their answers equal to the reader's.
models:
  - name: replay_days
    description: >
      One row per intersection and UTC day of the replayed log. It takes the place of int_sample_days, and
      samples every second.

  - name: replay_blends
    description: One row per second and green or red light that matches a cell, with the blend's answer.
    columns:
      - &intersection_id {name: intersection_id, description: "The signal's id, as text."}
      - {name: instant_id, description: The second's number in int_sample_times.}
      - &phase {name: phase, description: The light's number.}
      - {name: likely_ds, description: "The likely time left: the blend's median."}
      - {name: bound_ds, description: The 80% bound.}
      - {name: min_ds, description: The hard minimum.}
      - {name: max_ds, description: "The hard maximum, before any cycle is added for a lack of calls."}
      - {name: is_other_length_learned, description: Whether the context `other_length` has a cell.}
      - {name: strength, description: "0, 1 or 2, by the weight of the heaviest cell."}
      - {name: agreement, description: "The tenths of the blend's weight within 2 s of the likely time, at most 9."}

  - name: replay_answers
    description: One row per second and light whose colour is known, with what a controller would have said.
    columns:
      - *intersection_id
      - *phase
      - {name: observed_at, description: The second on the local clock.}
      - {name: state, description: "green, yellow or red."}
      - {name: likely_residual_s, description: The likely time left. Null if it is unknown.}
      - {name: bound_residual_s, description: The 80% bound.}
      - {name: min_residual_s, description: The hard minimum.}
      - {name: max_residual_s, description: The hard maximum.}
      - {name: confidence, description: The chance that the likely time is within 2 s.}
      - {name: now_ds, description: "The second in UTC, which keeps the order in the hour that repeats."}
