# The training set, and the other large steps. They are kept only with the var keep_samples.
# `spat replay` sends its own instants through the same models. spat_reader.py computes the same features.
models:
  - name: int_sample_days
    description: One row per intersection, fit, purpose and UTC day, with how densely that day is sampled.
    columns:
      - &intersection_id {name: intersection_id, description: "The signal's id, as text."}
      - &fit {name: fit, description: "`final`, which is served, or `holdout`, which is not trained on the last days."}
      - &purpose
        name: purpose
        description: >
          `training`; `holdout`, to test the holdout fit; or `countdown`, for the ten minutes of fct_countdowns.
      - {name: first_ds, description: "The first time to sample, in tenths of a second from 1970."}
      - {name: last_ds, description: The last.}
      - &stride_s {name: stride_s, description: One instant is sampled in each so many seconds.}

  - name: int_sample_times
    description: One row per intersection and sampled instant.
    columns:
      - *intersection_id
      - &instant_id {name: instant_id, description: The instant's number within its intersection.}
      - *fit
      - *purpose
      - *stride_s
      - &now_ds {name: now_ds, description: "The instant, in tenths of a second from 1970."}

  - name: int_signal_features
    description: >
      One row per intersection and sampled instant, with what holds for all its lights then. An instant in
      flash, or after a long silence, has none.
    columns:
      - *intersection_id
      - *instant_id
      - *fit
      - *purpose
      - *stride_s
      - *now_ds
      - &local_ds {name: local_ds, description: The same on the local clock.}
      - {name: known_from_ds, description: "A colour that began before this, in a flash or a silence, is not known."}
      - {name: is_in_mode, description: "Whether a preemption, manual control or stop time is on."}
      - {name: is_time_seen, description: Whether this quarter hour was logged on the same kind of day.}
      - {name: n_recent_greens, description: How many greens began in the last ten minutes.}
      - {name: called_lights, description: The lights that have a call.}
      - {name: are_buttons_logged, description: Whether the log has shown a pedestrian call yet.}
      - &cycle_length_s {name: cycle_length_s, description: The running plan's cycle length. 0 is free running.}
      - &anchor_s {name: anchor_s, description: The second of the cycle at which the anchor phase's green usually ends.}
      - &other_length
        name: other_length
        description: >
          The cycle length that the signal keeps instead of the plan's, in steps of 5 s. 0 is free running against
          the schedule. Null if it keeps the plan's.
      - &off_plan
        name: off_plan
        description: >
          1 if that green last ended over 3 s from there, if a coordinated plan has a cycle length of no plan, or if a
          preemption was in the last 3 minutes. Else 0.
      - &drift {name: drift, description: "How far from there it ended, in steps of 10 s. 99 if within 3 s."}
      - &day_part
        name: day_part
        description: The part of the day in steps of three hours, 0 to 7. Weekends and holidays add 8.
      - &activity {name: activity, description: "In free running, the square root of n_recent_greens. Else 0."}
      - &greens {name: greens, description: "The set of phases that are green, with bits as in dim_lights.set_bit."}
      - &clearing
        name: clearing
        description: The set of phases that are yellow or have turned red since a green last began.
      - &greens_before {name: greens_before, description: The set of greens before this one.}
      - &waiting
        name: waiting
        description: The set of phases that have a call and are not green. Null if the log shows no calls.
      - &stage_ds {name: stage_ds, description: The time since `greens` or `clearing` changed.}
      - &greens_ds {name: greens_ds, description: The time since `greens` changed.}
      - &cycle_ds
        name: cycle_ds
        description: "The time since midnight, less the plan's shift, modulo the cycle length. Null in free running."
      - &anchor_ds {name: anchor_ds, description: The time since the anchor phase's green ended.}

  - name: int_samples
    description: >
      The training set. One row per sampled instant and light, with its situation and the time that
      remained. Only colours that are used for training have one, but in a replay all known colours do.
    columns:
      - *intersection_id
      - *instant_id
      - &phase {name: phase, description: The light's number.}
      - &state {name: state, description: "green, yellow or red. Only forecasts learn from yellows."}
      - *fit
      - *purpose
      - *stride_s
      - *now_ds
      - *local_ds
      - &remaining_ds {name: remaining_ds, description: "The time until the state ended: what is to be predicted."}
      - &later_1_ds
        name: later_1_ds
        description: >
          The time until the light next turned green or stopped being green, after this state had ended. Null
          if an interval in between is not used for training.
      - &later_2_ds {name: later_2_ds, description: The time until the second such change.}
      - &later_3_ds {name: later_3_ds, description: The time until the third such change.}
      - &later_4_ds {name: later_4_ds, description: The time until the fourth such change.}
      - &later_5_ds {name: later_5_ds, description: The time until the fifth such change.}
      - *cycle_length_s
      - *anchor_s
      - *other_length
      - *off_plan
      - *drift
      - *day_part
      - *activity
      - *greens
      - *clearing
      - *greens_before
      - *waiting
      - *stage_ds
      - *greens_ds
      - *cycle_ds
      - *anchor_ds
      - &elapsed_ds {name: elapsed_ds, description: The time since the state began.}
      - {name: long_ds, description: "The same, but only from ten minutes on."}
      - name: usual_ds
        description: A clock that reads 900 when the state reaches its usual duration. Null outside 0 to 1199.
      - {name: is_called, description: "For a vehicle phase, 1 if it has a call, else 0. Null if the log shows no calls."}
      - {name: is_pressed, description: "The same for a walk and its push button."}
      - {name: is_opposed, description: "1 if a conflicting phase is waiting, else 0."}
      - name: n_due
        description: How many conflicting phases are waiting, and took their colour before this state began. At most 4.
      - {name: due, description: "The sum of their usual greens, as a band: the square root of its count of 2.5 s."}
      - {name: rival_greens, description: The set of conflicting phases that are green.}
      - name: rival_colour
        description: >
          The colour of the leading conflicting phase: 1 green, 2 yellow, 3 red. That is the green one that
          is expected to end last, else the latest yellow, else the latest red.
      - {name: rival, description: "Its number, if it is green."}
      - {name: rival_ds, description: "If it is green, a clock that reads 900 at its usual end, within 0 to 1199."}
      - {name: turn_ds, description: The time since it took its colour.}
      - name: previous_ds
        description: >
          Like usual_ds, for the state's previous duration. No context of the seed uses this or the next two, but
          tables built by an earlier release do.
      - {name: usual, description: "The state's usual duration, as a band."}
      - {name: usual_red, description: "Half of the light's usual red, as a band."}
      - {name: state_before, description: The state that the light had before this one.}

  - name: int_sample_keys
    description: One row per sample and context that applies to it, with its key and clock step in that context.
    columns:
      - *intersection_id
      - *instant_id
      - *phase
      - *state
      - *fit
      - *purpose
      - *stride_s
      - *local_ds
      - *cycle_length_s
      - *elapsed_ds
      - *remaining_ds
      - *later_1_ds
      - *later_2_ds
      - *later_3_ds
      - *later_4_ds
      - *later_5_ds
      - &context {name: context, description: A row of the contexts seed.}
      - {name: gives_bounds, description: Whether that context's cells give hard bounds.}
      - {name: forecasts, description: Whether that context also learns the later changes.}
      - &key_1 {name: key_1, description: The value of the context's first key column. Null if it has none.}
      - &key_2 {name: key_2, description: That of its second.}
      - &key_3 {name: key_3, description: That of its third.}
      - &key_4 {name: key_4, description: That of its fourth.}
      - &key_5 {name: key_5, description: That of its fifth.}
      - &key_6 {name: key_6, description: That of its sixth.}
      - {name: clock_ds, description: The reading of the context's clock. Null if it has none.}
      - &step_length_ds {name: step_length_ds, description: The length of the step that the clock is in.}
      - &cell_key {name: cell_key, description: "The key's values as text, with spaces between."}
      - &step_ds {name: step_ds, description: The reading at which that step begins.}
      - &into_step_ds {name: into_step_ds, description: How far the clock is into the step.}

  - name: int_holdout_predictions
    description: One row per held-out sample and context that has a cell for it, with that cell's answer and its error.
    columns:
      - *intersection_id
      - *instant_id
      - *phase
      - *context
      - *state
      - *purpose
      - {name: log_date, description: The local day of the sample.}
      - *cycle_length_s
      - *cell_key
      - *step_ds
      - &cell_weight {name: cell_weight, description: The cell's weight.}
      - &p10_ds {name: p10_ds, description: "The cell's 10% quantile of the time left, counted from the sample's instant."}
      - &p30_ds {name: p30_ds, description: The same at 30%.}
      - &p50_ds {name: p50_ds, description: "The same at 50%: the cell's answer."}
      - &p70_ds {name: p70_ds, description: The same at 70%.}
      - &p90_ds {name: p90_ds, description: The same at 90%.}
      - *remaining_ds
      - {name: error_ds, description: "The distance between that answer and remaining_ds, with both capped at 60 s."}
      - name: min_margin_needed
        description: The share of the cell's margin that its hard minimum needed, to hold here. Above 1 it failed.
      - {name: max_margin_needed, description: The same for its hard maximum.}

  - name: int_colour_ends
    description: One row per green, yellow and red that is used for training, with its end and the light's later changes.
    columns:
      - *intersection_id
      - *phase
      - {name: at_ds, description: "When it began, in tenths of a second from 1970."}
      - *state
      - {name: ended_ds, description: When it ended.}
      - {name: later_1_ds, description: When the light next turned green or stopped being green. Null if that is unknown.}
      - {name: later_2_ds, description: When it did so for the second time.}
      - {name: later_3_ds, description: When it did so for the third time.}
      - {name: later_4_ds, description: When it did so for the fourth time.}
      - {name: later_5_ds, description: When it did so for the fifth time.}

  - name: int_forecast_keys
    description: One row per row of int_sample_keys that forecasts are learned from or tested at, with their longer steps.
    columns:
      - *intersection_id
      - *instant_id
      - *phase
      - *state
      - *context
      - *fit
      - *purpose
      - *stride_s
      - *local_ds
      - *cycle_length_s
      - *elapsed_ds
      - *remaining_ds
      - *later_1_ds
      - *later_2_ds
      - *later_3_ds
      - *later_4_ds
      - *later_5_ds
      - *key_1
      - *key_2
      - *key_3
      - *key_4
      - *key_5
      - *key_6
      - *cell_key
      - *step_length_ds
      - *step_ds
      - *into_step_ds

  - name: int_forecast_cells
    description: One row per intersection, fit, context, light, state, key and step, with the times of the later changes.
    columns:
      - *intersection_id
      - *fit
      - *context
      - *phase
      - *state
      - *cell_key
      - *step_ds
      - {name: n, description: How many cases the cell has.}
      - {name: weight, description: Its weight in a blend. It falls with the spread of the first later change.}
      - name: quantiles_ds
        description: For each later change, five quantiles of its time from the start of the step.

  - name: int_forecast_predictions
    description: One row per held-out sample of a vehicle phase, coming change and context that has a cell for it.
    columns:
      - *intersection_id
      - *instant_id
      - *phase
      - {name: change_number, description: 1 for the next time that the light turns green or stops being green.}
      - *context
      - *cell_weight
      - {name: context_weight, description: "The context's weight, as learned from the held-out days before."}
      - *p10_ds
      - *p30_ds
      - *p50_ds
      - *p70_ds
      - *p90_ds
