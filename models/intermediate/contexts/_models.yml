models:
  - name: int_cells
    description: >
      One row per intersection, fit, context, light, state, key and clock step that has enough training
      samples, with the time that remained in them.
    columns:
      - &intersection_id {name: intersection_id, description: "The signal's id, as text."}
      - {name: fit, description: "`final`, which is served, or `holdout`, which is not trained on the last days."}
      - &context {name: context, description: A row of the contexts seed.}
      - &phase {name: phase, description: The light's number.}
      - &state {name: state, description: green or red.}
      - &cell_key {name: cell_key, description: "The values of the context's key columns, with spaces between."}
      - {name: step_ds, description: The reading of the context's clock at which the step begins.}
      - {name: n, description: "The cases: about how many intervals the samples came from."}
      - {name: weight, description: "The cell's weight in a blend: more for many cases that lie close together."}
      - {name: p10_ds, description: "The 10% quantile of the time from the start of the step to the end of the state."}
      - {name: p30_ds, description: The same at 30%.}
      - {name: p50_ds, description: The same at 50%.}
      - {name: p70_ds, description: The same at 70%.}
      - {name: p90_ds, description: The same at 90%.}
      - name: shortest_ds
        description: The shortest such time but for one case. Null if the cell is thin or its context gives no bounds.
      - {name: longest_ds, description: "The longest, likewise."}
      - {name: min_margin_ds, description: The full safety margin below the shortest.}
      - {name: max_margin_ds, description: The full safety margin above the longest.}

  - name: int_key_words
    description: One row per intersection, context and key of the final fit, with that key in words.
    columns:
      - *intersection_id
      - *context
      - *cell_key
      - {name: key_in_words, description: "Such as `130 s cycle; anchor at second 64; 2 and 6 green`."}

  - name: int_context_weights
    description: >
      One row per intersection, cycle length, light, state, context and day to be scored, with the context's weight in
      the blend. A context gets more where it did better than the others on the holdout.
    columns:
      - *intersection_id
      - {name: cycle_length_s, description: The scheduled cycle length. 0 is free running.}
      - *phase
      - *state
      - *context
      - &scored_day
        name: log_date
        description: >
          The held-out day that is scored with this row, which was learned from the held-out days before it.
          Null for the row that is served, which was learned from all of them.
      - {name: context_weight, description: Multiplies the weight of the context's cells.}

  - name: int_holdout_answers
    description: >
      One row per held-out sample of a vehicle phase, with the holdout fit's blended answer. Some samples
      have a second row, answered as if the feed had no calls.
    columns:
      - *intersection_id
      - {name: instant_id, description: The instant's number in int_sample_times.}
      - *phase
      - &is_without_calls {name: is_without_calls, description: Whether the contexts that need calls were left out.}
      - {name: purpose, description: "`holdout`, or `countdown` for the ten minutes of fct_countdowns."}
      - {name: log_date, description: The local day of the sample.}
      - {name: local_ds, description: "Its instant on the local clock, in tenths of a second from 1970."}
      - *state
      - {name: stride_s, description: How many seconds the sample stands for.}
      - {name: cycle_length_s, description: The running plan's cycle length. 0 is free running.}
      - {name: off_plan, description: "1 if the signal was out of step, at a cycle length of no plan or just preempted, else 0."}
      - {name: fits_no_plan, description: Whether it kept a cycle length of no plan that was not learned for that time of day.}
      - {name: strength, description: "0, 1 or 2, by the weight of the heaviest cell."}
      - {name: agreement, description: "The tenths of the blend's weight within 2 s of the likely time, at most 9."}
      - {name: remaining_ds, description: The time that was left.}
      - {name: likely_ds, description: "The likely time left: the blend's median."}
      - {name: baseline_ds, description: "The median of the context `paper` alone, or else the likely time."}
      - name: safe_percent
        description: A bound taken at this percent of the blend, or a lower one, would have held.
      - {name: min_margin_needed, description: The share of its margin that the hard minimum needed. Above 1 it failed.}
      - {name: max_margin_needed, description: The same for the hard maximum.}

  - name: int_bound_percents
    description: >
      One row per intersection, day to be scored and kind of feed, with the blend's quantile that serves as the
      80% bound.
    columns:
      - *intersection_id
      - *scored_day
      - *is_without_calls
      - {name: bound_percent, description: The highest percent at which the bound held often enough in the holdout.}

  - name: int_conflicting_phases
    description: One row per intersection, phase and conflicting phase. This is where conflicts are learned.
    columns:
      - *intersection_id
      - *phase
      - {name: conflicting_phase, description: "A phase that is not green with it, and not by chance."}
      - {name: conflicting_mask, description: What that phase adds to a set of phases.}

  - name: int_holdout_forecasts
    description: One row per held-out sample at which the forecast is tested, beside what happened.
    columns:
      - *intersection_id
      - {name: instant_id, description: The instant's number in int_sample_times.}
      - *phase
      - *state
      - {name: stride_s, description: One instant of the holdout is sampled in each so many seconds.}
      - {name: ahead_s, description: The second ahead at which its chance of green is tested.}
      - {name: raw_permille, description: That chance before calibration.}
      - {name: was_green, description: Whether the light was green then.}
      - name: start_safe_percent
        description: A range for the next green's start that leaves out this percent at each end, or less, would have held.
      - {name: end_safe_percent, description: The same for its end.}
