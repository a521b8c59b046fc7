models:
  - name: dim_holidays
    description: >
      One row per day in settings/holidays.csv.
    columns:
      - name: holiday_date
        data_type: date
        description: A day on which the signals run their holiday schedule.

  - name: fct_schedule
    description: >
      One row per intersection, day type and quarter hour, with the plan that usually runs then.
      Recent days count most.
    data_tests:
      - one_row_per:
          name: fct_schedule_keeps_its_grain
          arguments:
            key: intersection_id, day_type, quarter_hour
    columns:
      - &intersection_id
        name: intersection_id
        data_type: string
        description: "The signal's id, as text."
      - name: day_type
        data_type: integer
        description: "0 to 6 for Monday to Sunday, 7 for a holiday."
      - name: quarter_hour
        data_type: integer
        description: "0 to 95, from local midnight."
      - &cycle_length_s
        name: cycle_length_s
        data_type: integer
        description: Length of the plan in force. 0 is free running.
      - &anchor_phase
        name: anchor_phase
        data_type: integer
        description: The phase whose green ends most steadily on the cycle clock. 0 if none.
      - &anchor_s
        name: anchor_s
        data_type: integer
        description: "Where it ends, in seconds since midnight modulo the cycle length."
      - &silence_s
        name: silence_s
        data_type: integer
        description: "After so long with no change of colour, the answer is unknown."
      - name: is_seen
        data_type: boolean
        description: >
          Whether the signal was seen timing its phases in this quarter hour on the same kind of day:
          weekday, weekend or holiday. If not, the plan is a guess from other days or hours.

  - name: fct_timing_plans
    description: >
      One row per intersection and timing plan that spat can recognise, whenever it runs. Free running
      is one, if the signal has run free.
    data_tests:
      - one_row_per:
          name: fct_timing_plans_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, anchor_s
    columns:
      - *intersection_id
      - *cycle_length_s
      - *anchor_phase
      - *anchor_s
      - *silence_s
      - name: is_scheduled
        data_type: boolean
        description: Whether fct_schedule has it. An event's plan, for one, may be in no slot.

  - name: fct_patterns
    description: >
      One row per intersection and pattern that its controller has reported (event 131), with the timing
      plan that mostly ran under it.
    data_tests:
      - one_row_per:
          name: fct_patterns_keeps_its_grain
          arguments:
            key: intersection_id, pattern
    columns:
      - *intersection_id
      - name: pattern
        data_type: integer
        description: The controller's own number for the plan.
      - *cycle_length_s
      - *anchor_s

  - name: fct_context_cells
    description: >
      One row per cell: an intersection, context, light, state, key and step of the context's clock that
      has enough cases in the window. It holds the time that remained in those cases.
    data_tests:
      - one_row_per:
          name: fct_context_cells_keeps_its_grain
          arguments:
            key: intersection_id, context, phase, state, cell_key, step_ds
    columns:
      - *intersection_id
      - name: context
        data_type: string
        description: A row of the contexts seed.
      - &phase
        name: phase
        data_type: integer
        description: >
          The light's number. 1 to 255 are vehicle phases. Pedestrian signal n is 1000 + n, overlap n is
          2000 + n, and pedestrian overlap n is 3000 + n.
      - name: state
        data_type: string
        description: green or red.
      - name: cell_key
        data_type: string
        description: "The values of the context's key columns, in their order, with spaces between."
      - name: step_ds
        data_type: integer
        description: "Where the step begins on the context's clock, in tenths of a second."
      - name: n
        data_type: bigint
        description: "The cases: about how many intervals the cell was counted from."
      - name: weight
        data_type: integer
        description: >
          The cell's weight in a blend, up to 10000. It is higher for many cases that lie close together.
      - name: p10_ds
        data_type: integer
        description: >
          Tenths of a second from the start of the step to the end of the state, at the 10%
          quantile.
      - name: p30_ds
        data_type: integer
        description: The same at 30%.
      - name: p50_ds
        data_type: integer
        description: "The same at 50%: the cell's likely time."
      - name: p70_ds
        data_type: integer
        description: The same at 70%.
      - name: p90_ds
        data_type: integer
        description: The same at 90%.
      - name: min_ds
        data_type: integer
        description: >
          Hard minimum, counted like p10_ds. Null if the cell has under ten cases or its context gives no
          bounds.
      - name: max_ds
        data_type: integer
        description: "Hard maximum, likewise."
      - name: key_in_words
        data_type: string
        description: "What cell_key says, such as `130 s cycle; anchor at second 42; 2 and 6 green`."

  - name: fct_context_trusts
    description: >
      One row per intersection, cycle length, phase, state and context, with the context's weight in a
      blend, from how well it did on the holdout.
    data_tests:
      - one_row_per:
          name: fct_context_trusts_keeps_its_grain
          arguments:
            key: intersection_id, cycle_length_s, phase, state, context
    columns:
      - *intersection_id
      - *cycle_length_s
      - *phase
      - name: state
        data_type: string
        description: green or red.
      - name: context
        data_type: string
        description: A row of the contexts seed.
      - name: trust
        data_type: integer
        description: >
          The context weight, which multiplies the weight of the context's cells. It is the seed's prior
          weight, raised or lowered as the context did better or worse than the others. 100 where there is no row.

  - name: fct_confidences
    description: >
      One row per intersection and grade of answer (off_plan, strength and agreement), with how often
      such answers came within 2 s on the holdout.
    data_tests:
      - one_row_per:
          name: fct_confidences_keeps_its_grain
          arguments:
            key: intersection_id, off_plan, strength, agreement
    columns:
      - *intersection_id
      - name: off_plan
        data_type: integer
        description: "1 if the signal was out of step or just preempted, else 0."
      - name: strength
        data_type: integer
        description: >
          0, 1 or 2 as the heaviest matching cell weighs under 100, under 1000, or more.
      - name: agreement
        data_type: integer
        description: "How many tenths of the blend's weight lie within 2 s of the likely time, at most 9."
      - name: n
        data_type: bigint
        description: Held-out answers of this grade.
      - name: n_hits
        data_type: bigint
        description: Those that were within 2 s.
      - name: confidence
        data_type: double
        description: "The chance, as stated in answers, that the likely time is within 2 s."
      - name: no_calls_confidence
        data_type: double
        description: The same where the feed has no calls.
      - name: first_confidence
        data_type: double
        description: "A cautious figure for a basic reader and a look-up by flags: 95% of the lower of the two."

  - name: fct_tunings
    description: >
      One row per intersection, with what its held-out days say about the bounds.
    data_tests:
      - one_row_per:
          name: fct_tunings_keeps_its_grain
          arguments:
            key: intersection_id
    columns:
      - *intersection_id
      - name: bound_percent
        data_type: integer
        description: The quantile of a blend, in percent, that serves as the 80% bound.
      - name: min_caution
        data_type: double
        description: "The share of the full safety margin that hard minimums keep, 0.1 to 1."
      - name: max_caution
        data_type: double
        description: The same for hard maximums.
      - name: no_calls_bound_percent
        data_type: integer
        description: bound_percent where the feed has no calls.
      - name: first_bound_percent
        data_type: integer
        description: "A cautious one for a basic reader and a look-up by flags: the lower of the two, and at most 12."
      - name: most_recent_greens
        data_type: integer
        description: If more greens than this began in the last ten minutes, traffic is unusually heavy and the 80% bound is lowered.
      - name: busy_minimum_percent
        data_type: integer
        description: The share of a hard minimum that is kept in free running while more greens than that have begun.
      - name: range_percent
        data_type: integer
        description: The share of a blend that a forecast's 80% range leaves out at each end, in percent.

  - name: fct_phases
    description: >
      One row per intersection and light with a valid green in the window.
    data_tests:
      - one_row_per:
          name: fct_phases_keeps_its_grain
          arguments:
            key: intersection_id, phase
    columns:
      - *intersection_id
      - *phase
      - name: yellow_s
        data_type: double
        description: Its yellow time. Null if it shows no yellow.
      - name: yellow_confidence
        data_type: double
        description: Share of its yellows within 2 s of yellow_s.
      - name: red_clearance_s
        data_type: double
        description: Its commonest red clearance time. Where that varies, a short one that 98% of them reach.
      - name: conflicts
        data_type: integer
        description: Its conflicting phases up to 16. Phase p adds 2 to the power p - 1.
      - name: rivals
        data_type: bigint
        description: All its conflicting phases, as a set with the bits of dim_lights.set_bit. fct_conflicts lists them.

  - name: fct_conflicts
    description: >
      One row per intersection, phase and conflicting phase. Two phases conflict if the log does not show them green
      together, unless the phases that they do run with put them in different rings on one side of the barrier.
    data_tests:
      - one_row_per:
          name: fct_conflicts_keeps_its_grain
          arguments:
            key: intersection_id, phase, conflicting_phase
    columns:
      - *intersection_id
      - *phase
      - name: conflicting_phase
        data_type: integer
        description: A phase that must have cleared before this one turns green.
      - name: intergreen_s
        data_type: double
        description: >
          The shortest time from the end of the conflicting phase's green to the start of this phase's. It is the
          conflicting phase's yellow and red clearance, unless over one in a thousand greens began sooner.

  - name: fct_scores
    description: >
      One row per intersection and held-out day: the last quarter of the window, up to three days,
      answered by context tables learned before it. A log of hours is held out within its day.
    data_tests:
      - one_row_per:
          name: fct_scores_keeps_its_grain
          arguments:
            key: intersection_id, log_date
    columns:
      - *intersection_id
      - &log_date
        name: log_date
        data_type: date
        description: The local day that the row belongs to.
      - name: n_seconds
        data_type: bigint
        description: >
          Seconds of green and red, over all phases, that the sampled answers stand for.
      - name: mae60_s
        data_type: double
        description: "Mean absolute error of the likely time, with it and the truth capped at 60 s."
      - name: baseline_mae60_s
        data_type: double
        description: The same for the median by cycle length and elapsed time alone, as in the paper.
      - name: within_2s
        data_type: double
        description: Share of likely times within 2 s.
      - name: bound_held
        data_type: double
        description: Share of 80% bounds that held.
      - name: min_held
        data_type: double
        description: "Share of hard minimums that held, with the full margin."
      - name: max_held
        data_type: double
        description: "Share of hard maximums that held, with the full margin."
      - name: off_plan_share
        data_type: double
        description: Share of answers given while out of step, at a cycle length of no plan or just preempted.
      - name: expected_within_2s
        data_type: double
        description: What within_2s should have been, going by how closely each answer's past cases agreed.
      - name: no_plan_share
        data_type: double
        description: Share of answers given while the signal kept a cycle length that was never learned.

  - name: fct_countdowns
    description: >
      One row per vehicle phase and every other second of ten held-out minutes, with the answer of
      tables that had not seen them, and what happened.
    columns:
      - *intersection_id
      - *phase
      - name: observed_at
        data_type: timestamp
        description: "The instant, on the intersection's clock."
      - name: state
        data_type: string
        description: green or red.
      - name: likely_residual_s
        data_type: double
        description: The likely time left.
      - name: true_residual_s
        data_type: double
        description: The time that was left.

  - name: fct_backtests
    description: >
      One row per intersection, day, predictor, window length and state. Each day is predicted
      from earlier days alone, at every second of every interval that one of those days' intervals outlasted.
    data_tests:
      - one_row_per:
          name: fct_backtests_keeps_its_grain
          arguments:
            key: intersection_id, log_date, predictor, window_days, state
    columns:
      - *intersection_id
      - *log_date
      - name: predictor
        data_type: string
        description: >
          mean, median, confidence_80 or history_only; on the held-out days also context, which is
          scored on a sample of the seconds of green and red.
      - name: window_days
        data_type: integer
        description: How many earlier days it may learn from.
      - &state
        name: state
        data_type: string
        description: "green, yellow, red, or split (green, yellow and red clearance together)."
      - name: n_seconds
        data_type: bigint
        description: Seconds predicted.
      - name: mae_s
        data_type: double
        description: Mean absolute error. Hours-long reds at night can dominate it.
      - name: mae60_s
        data_type: double
        description: The same with the predicted and the true time left capped at 60 s, beyond which no driver plans.
      - name: mse_s2
        data_type: double
        description: Mean squared error.
