# Which timing plan is running. docs/bundle.md has the rules, and PlanFinder in spat_reader.py follows the same.
# Apart from until_ds, no column may depend on anything in the log later than at_ds.
models:
  - name: int_expected_plans
    description: One row per intersection, fit and change of the plan that is reported or else scheduled.
    columns:
      - &intersection_id {name: intersection_id, description: "The signal's id, as text."}
      - &fit {name: fit, description: "`final` or `holdout`. Each has its own plans."}
      - &at_ds {name: at_ds, description: "When it changed, in tenths of a second from 1970."}
      - &cycle_length_s {name: cycle_length_s, description: The plan's cycle length. 0 is free running.}
      - &anchor_phase
        name: anchor_phase
        description: The phase whose green ends most steadily on the cycle clock. 0 if none.
      - &anchor_s {name: anchor_s, description: The second of the cycle clock at which that green was learned to end.}
      - name: other_length_s
        description: A reported cycle length that no plan has. The scheduled plan then stands in for it.
      - {name: is_reported, description: Whether it comes from the controller's reports and not from the schedule.}

  - name: int_plan_sightings
    description: >
      One row per intersection, fit and end of an anchor phase's green, with the plan that it shows, if any. Of
      the ends of one instant, only the one with the best sighting has a plan.
    columns:
      - *intersection_id
      - *fit
      - &ended_at_ds {name: at_ds, description: "When the green ended, in tenths of a second from 1970."}
      - &phase {name: phase, description: The phase's number.}
      - {name: last_cycle_ds, description: The time since its green last ended.}
      - {name: cycle_length_s, description: The sighted plan's cycle length. Null if there is no sighting.}
      - {name: anchor_s, description: The second of the cycle clock at which that plan's anchor was learned to end.}
      - &shift_s {name: shift_s, description: How much later on the clock than it was learned the plan runs.}
      - name: off_schedule_until_ds
        description: Until when the signal counts as off its schedule. 0 if the sighted plan is the expected one.
      - {name: other_length_s, description: "The length that most of the phase's last cycles had, if no plan has it."}

  - name: int_running_plans
    description: One row per intersection, fit and span of time with one running plan.
    columns:
      - *intersection_id
      - *fit
      - *at_ds
      - {name: until_ds, description: When it next changes. Null if the log ends first.}
      - *cycle_length_s
      - *anchor_phase
      - *anchor_s
      - {name: silence_s, description: "The plan's limit on the time with no change of colour."}
      - *shift_s
      - name: other_length_s
        description: >
          The cycle length that the signal keeps instead, if no plan has it. 0 is free running, where that was
          never learned.
      - {name: source, description: "The latest evidence: `reported`, `scheduled` or `recognised`."}

  - name: int_anchor_green_ends
    description: One row per end of a green of any phase that is the anchor of a running or scheduled plan.
    columns:
      - *intersection_id
      - *phase
      - *ended_at_ds
      - {name: until_ds, description: When its green next ends. Null if the log ends first.}

  - name: int_silence_ends
    description: >
      One row per intersection, fit and change of colour that ends a silence too long for both the scheduled
      and the running plan.
    columns:
      - *intersection_id
      - *fit
      - *at_ds
      - {name: until_ds, description: When the next such silence ends. Null if none does.}
