seeds:
  - name: default_rings
    description: >
      The standard eight-phase ring diagram, for intersections that settings/rings.csv does not cover.
    config:
      column_types: {phase: integer, ring: integer, side: integer, is_coordinated: boolean}
  - name: event_codes
    description: >
      One row per Indiana event code, range of parameters and meaning, so that no model has to name a
      code. A row applies to parameters from `first_param` to `last_param`, and a blank is no limit.
      Models pick rows by `subject`. The light's number is `light_base` plus the parameter. `step` is 1
      for green, 2 for yellow, 3 for red, 4 for the end of red clearance and 0 for dark. `is_stand_in`
      marks a fallback code, which counts only where the preferred code for that step is not logged.
    config:
      column_types:
        event_code: integer
        first_param: integer
        last_param: integer
        subject: string
        meaning: string
        light_base: integer
        step: integer
        is_stand_in: boolean
        mode: string
  - name: modes
    description: >
      One row per mode, with how it ends if its end event is lost. It lasts `limit_ds` at most. Where
      `evidence_ds` is given, it also ends when a vehicle phase turns green at least that long after its
      start.
    config:
      column_types: {mode: string, limit_ds: integer, evidence_ds: integer}
  - name: probabilities
    description: The probabilities of fct_quantiles, in whole percent so that ranks are exact.
    config:
      column_types: {percent: integer}
  - name: contexts
    description: >
      One row per context: a choice of facts by which past situations count as like the present one.
      A context gives no answer while one of its key columns or its clock is null.
    config:
      column_types:
        context: string
        key_columns: string
        clock: string
        is_widening: boolean
        gives_bounds: boolean
        needs_calls: boolean
        prior_weight: integer
        forecasts: boolean
    columns:
      - name: context
        description: Its name.
      - name: key_columns
        description: Up to six columns of int_samples, with spaces between. Their values are a cell's key.
      - name: clock
        description: >
          The column of int_samples that measures how far along the situation is. Samples are grouped
          by steps of it. The context with no clock is the last resort.
      - name: is_widening
        description: Whether the clock's steps grow with its reading.
      - name: gives_bounds
        description: Whether its cells give hard minimums and maximums.
      - name: needs_calls
        description: Whether it needs a feed that shows calls.
      - name: prior_weight
        description: >
          Its context weight before the holdout raises or lowers it. Under 100 for a coarse context,
          which adds little where finer ones answer.
      - name: forecasts
        description: Whether it also learns the later changes, for forecasts.
