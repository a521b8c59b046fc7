models:
  - name: fct_forecast_cells
    description: >
      One row per cell and later change. A later change is a time at which the light turns green or stops
      being green, after its present colour has ended. Keys are those of fct_context_cells.
    data_tests:
      - one_row_per:
          name: fct_forecast_cells_keeps_its_grain
          arguments:
            key: intersection_id, context, phase, state, cell_key, step_ds, later_change
    columns:
      - &intersection_id
        name: intersection_id
        data_type: string
        description: "The signal's id, as text."
      - name: context
        data_type: string
        description: "A row of the contexts seed."
      - &phase
        name: phase
        data_type: integer
        description: "The light's number."
      - &state
        name: state
        data_type: string
        description: "The present colour: green, yellow or red."
      - name: cell_key
        data_type: string
        description: "The values of the context's key columns, separated by spaces."
      - name: step_ds
        data_type: integer
        description: "Where the step of the context's clock begins. Steps are twice as long as in fct_context_cells."
      - name: later_change
        data_type: integer
        description: "1 to 5, in turn. For a red light 1 is the end of its next green, and for the others its start."
      - name: n
        data_type: bigint
        description: "How many cases the cell has."
      - name: weight
        data_type: integer
        description: "Its weight in a blend. It falls with the spread of later change 1."
      - name: p10_ds
        data_type: integer
        description: "10% of those changes came within this time of the start of the step."
      - name: p30_ds
        data_type: integer
        description: "30% of those changes came within this time of the start of the step."
      - name: p50_ds
        data_type: integer
        description: "50% of those changes came within this time of the start of the step."
      - name: p70_ds
        data_type: integer
        description: "70% of those changes came within this time of the start of the step."
      - name: p90_ds
        data_type: integer
        description: "90% of those changes came within this time of the start of the step."

  - name: fct_forecast_chances
    description: >
      One row per intersection and tenth of the raw chance of green, with the chance that a forecast states
      for it. That is corrected by what happened in the holdout.
    data_tests:
      - one_row_per:
          name: fct_forecast_chances_keeps_its_grain
          arguments:
            key: intersection_id, raw_chance
    columns:
      - *intersection_id
      - name: raw_chance
        data_type: double
        description: "0, 0.1 and so on up to 1: the chance that the cells give."
      - name: n
        data_type: bigint
        description: "How many held-out forecasts had a raw chance within 0.1 of it."
      - name: chance
        data_type: double
        description: "The chance that is stated. Between the tenths it follows a straight line."

  - name: fct_forecast_countdowns
    description: >
      One row per vehicle phase and instant of the ten held-out minutes of fct_countdowns, with the forecast
      of its next green beside what happened.
    data_tests:
      - one_row_per:
          name: fct_forecast_countdowns_keeps_its_grain
          arguments:
            key: intersection_id, phase, observed_at
    columns:
      - *intersection_id
      - *phase
      - name: observed_at
        data_type: timestamp
        description: "When the forecast was made, on the intersection's clock."
      - *state
      - name: next_green_start_s
        data_type: double
        description: "The likely time until the next green that has not yet begun."
      - name: next_green_end_s
        data_type: double
        description: "The likely time until that green ends."
      - name: true_green_start_s
        data_type: double
        description: "The time until it did begin."
      - name: true_green_end_s
        data_type: double
        description: "The time until it did end."
