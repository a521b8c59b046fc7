# Each intersection is learned twice, and each time is a fit. The `final` fit is trained on the whole
# window, and is the one that is served. The `holdout` fit is trained on all but the window's last days,
# and is then tested on those.
models:
  - name: int_fits
    description: One row per intersection and fit, with the stretch of time that the fit is trained on.
    columns:
      - &intersection_id {name: intersection_id, description: "The signal's id, as text."}
      - &fit {name: fit, description: "`final` or `holdout`."}
      - {name: first_local_ds, description: "The window's first logged minute, on the local clock."}
      - &training_end
        name: training_end_local_ds
        description: Training stops before this time. For the holdout fit, the holdout begins here.
      - {name: last_local_ds, description: The end of the window's last logged minute.}
      - {name: offset_ds, description: How far the local clock is ahead of UTC.}

  - name: int_day_weights
    description: One row per intersection, fit, logged day and day type, with that day's vote on the type's schedule.
    columns:
      - *intersection_id
      - *fit
      - *training_end
      - {name: log_date, description: The day that votes.}
      - {name: logged_day_type, description: Its own day type.}
      - &day_type {name: day_type, description: "0 to 6 for Monday to Sunday, 7 for a holiday."}
      - {name: weight, description: "The vote: more for a recent day, and for one of the same type."}

  - name: int_scheduled_lengths
    description: One row per intersection, fit and slot of the schedule, with the cycle length that wins the vote.
    columns:
      - *intersection_id
      - *fit
      - *day_type
      - &quarter_hour {name: quarter_hour, description: "0 to 95, from local midnight."}
      - &cycle_length_s {name: cycle_length_s, description: The scheduled cycle length. 0 is free running.}
      - &is_seen
        name: is_seen
        description: >
          Whether the signal was seen timing its phases in this quarter hour on the same kind of day:
          weekday, weekend or holiday. If not, the plan is a guess from other days or hours.

  - name: int_anchor_ends
    description: >
      One row per intersection, fit, cycle length, day, quarter hour and second of the cycle clock at which the
      anchor phase's green ended.
    columns:
      - *intersection_id
      - *fit
      - &plan_length {name: cycle_length_s, description: The cycle length that ran. 0 is free running.}
      - {name: phase, description: "That length's anchor: the phase whose green most often ends at one second."}
      - {name: log_date, description: The local day on which the greens began.}
      - *quarter_hour
      - {name: second_s, description: "The seconds since midnight, modulo the cycle length."}
      - {name: n, description: How many of its greens ended then.}

  - name: int_cycle_lengths
    description: One row per intersection, fit and cycle length that ran in the window.
    columns:
      - *intersection_id
      - *fit
      - *plan_length
      - &anchor_phase
        name: anchor_phase
        description: The phase whose green ends most steadily on the cycle clock. 0 if none.
      - {name: commonest_anchor_s, description: The second of the cycle clock at which that green most often ended.}
      - &silence_s {name: silence_s, description: "After this long with no change of colour, nothing is known."}
      - {name: n_minutes, description: How long it ran in the time that the fit is trained on.}

  - name: int_schedules
    description: One row per intersection, fit and slot of the schedule, with the plan that usually runs then.
    columns:
      - *intersection_id
      - *fit
      - *day_type
      - *quarter_hour
      - *cycle_length_s
      - *anchor_phase
      - &anchor_s {name: anchor_s, description: The second of the cycle clock at which the anchor's green ends.}
      - *silence_s
      - *is_seen

  - name: int_timing_plans
    description: >
      One row per intersection, fit and plan that can be recognised: each plan of the schedule, and one for each
      other cycle length that ran for long enough.
    columns:
      - *intersection_id
      - *fit
      - *plan_length
      - *anchor_phase
      - *anchor_s
      - *silence_s
      - {name: is_scheduled, description: Whether any slot of the schedule has it.}

  - name: int_patterns
    description: One row per intersection, fit and reported pattern, with the plan that mostly ran under it.
    columns:
      - *intersection_id
      - *fit
      - {name: pattern, description: "The controller's own number for the plan, from event 131."}
      - *plan_length
      - *anchor_s
