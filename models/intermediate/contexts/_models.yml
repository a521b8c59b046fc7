# Each intersection is fitted twice. The `final` fit learns from the whole window and is served.
# The `trial` fit learns from all but its last days, on which it is then tried. Ten minutes
# of those are also sampled densely, as `shown`, only to be plotted.
models:
  - name: int_fits
    description: One row per intersection and fit, with the local time at which its learning ends.
  - name: int_day_weights
    description: One row per fit, logged day and day type, with that day's vote on the type's schedule.
  - name: int_scheduled_lengths
    description: One row per fit, day type and quarter hour, with the cycle length that wins the vote.
  - name: int_schedules
    description: One row per scheduled length, with the place on the cycle clock where its plan anchors.
  - name: int_trial_samplings
    description: One row per side of the trial's cut and day, with how densely its instants are sampled.
  - name: int_samplings
    description: The same for the final fit, which takes more instants where the trial's cells were thin.
  - name: int_trial_cells
    description: One row per context, light, state, key and clock step of the trial fit, with what remained there.
  - name: int_cells
    description: The same for the final fit, without the contexts that the trials dropped.
  - name: int_trials
    description: One row per held-out instant and phase, with its situation and the time that remained.
  - name: int_trusts
    description: >
      One row per plan, phase, state and context, with its say in the blend: once for each held-out
      day, from the days before it, and once with no day, from all of them. 0 drops it.
  - name: int_outcomes
    description: >
      One row per trial of a vehicle phase, with the trial fit's answer. Half have another, from a reader without
      the calls or without the newer contexts.
  - name: int_bound_percents
    description: One row per reader and held-out day, and one with no day, with the quantile that makes the 80% bound.
