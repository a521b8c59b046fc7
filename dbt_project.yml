name: spat
profile: spat
require-dbt-version: [">=1.11.0", "<1.12.0"]

test-paths: [tests/data]

flags:
  send_anonymous_usage_stats: false
  # A selection runs only the tests whose tables it builds.
  indirect_selection: buildable

on-run-end: "{{ drop_old_days(results) }}{{ drop_kept_samples() }}"

vars:
  # macros/options.sql reads as_of, window_days and keep_days.
  default_window_days: 14
  backtest_windows: [14, 60, 120]
  # Longer intervals count as having no end. This keeps a day's rows independent of all but the day
  # before and the day after, which incremental builds rely on. Keep it under 11 hours.
  longest_interval_ds: 360000
  # How far a regular cycle may miss its plan's length, and splits their ring's and side's.
  cycle_tolerance_ds: 20

  # ---- From a log to intervals, plans and verdicts ----
  # The numbers of this section are rules of thumb: there is no record of a data set that they were
  # fitted to. tests/python/transform checks the rules on made-up faults and on field logs.
  # Names that end in _percent are whole numbers, so that the comparisons are exact.

  # Pairing changes of colour (int_paired_intervals, int_flashing_yellow_arrows).
  # A fallback event, such as 9, is ignored if the same change is logged again within this time.
  duplicate_change_ds: 20
  # A yellow with no red clearance after it is valid up to this much over the day's shortest yellow.
  yellow_margin_ds: 3
  # Where the end of red clearance is not logged, a green that begins within this time marks it.
  max_unlogged_clearance_ds: 80
  # Two lights of a flashing yellow arrow head change together if they are logged this close.
  arrow_match_ds: 3
  # A light belongs to an arrow's head if over this share of its changes come with the arrow's.
  arrow_match_percent: 50
  # Lights that match at least this share as often as the best one are told apart by their numbers.
  arrow_tie_percent: 90
  # An overlap's yellow that follows red is a flashing arrow if it is longer than this.
  min_arrow_flash_ds: 100
  # An arrow begins to flash at most this long after the opposing through phase turns green.
  max_arrow_delay_ds: 300

  # Holes in a feed of samples (macros/samples.sql). Only a periodic feed can show one.
  # A feed is periodic only if more than this share of its samples repeat the value before.
  sample_repeat_percent: 50
  # The quantile of a day's gaps between samples that stands for its "slow gap".
  sample_slow_quantile: 0.875
  # A periodic feed's slow gap is at most this multiple of its median gap...
  sample_steady_ratio: 2
  # ...or at most this long.
  sample_steady_gap_ds: 15
  # In a periodic feed, a gap is a hole if it is over this multiple of the slow gap...
  sample_hole_ratio: 3
  # ...and also longer than this.
  sample_min_hole_ds: 30

  # Silences: whole minutes with no row (int_log_silences).
  # A shorter silence is ignored, unless the detectors were busy around it.
  min_quiet_silence_ds: 1200
  # Detector events are counted for this many minutes on each side of a silence.
  busy_window_minutes: 5
  # The detectors were busy if each side has this many events (fewer may be the last cars of the night)...
  busy_min_events: 50
  # ...and if, at that rate, the silence should have held this many.
  busy_min_missed_events: 40

  # Whether a silence is a hole in the log or a signal at rest (int_log_holes).
  # A phase counts as the main street if its median green is this share of the day's longest median.
  main_street_green_percent: 80
  # The longest silence that can be a rest in a side street's green.
  max_side_street_rest_ds: 6000
  # The test for missed cycles looks this far to each side of a silence, and skips longer silences.
  missed_cycle_window_ds: 18000
  # In that test, a gap between green ends is steady if it is this close to the median gap.
  steady_gap_tolerance_ds: 30
  # The test applies only with this many steady gaps...
  min_steady_gaps: 8
  # ...which make up this share of all the gaps.
  min_steady_gap_percent: 60

  # What a light does this many times in a day is its behaviour, and no fault in the log.
  min_habit_count: 4

  # Lost rows of a single light (int_lost_changes).
  # Two phases that each have this many greens in a day, and hardly ever run together, conflict.
  conflict_min_greens: 20
  # A yellow may run this much over the day's median, which allows for an extension.
  max_yellow_overrun_ds: 30
  # The longest yellow of a vehicle phase.
  max_yellow_ds: 300
  # The longest yellow and red clearance together.
  max_yellow_and_clearance_ds: 600

  # Changes of the clock (int_disruptions).
  # Setting the clock by n seconds invalidates n seconds on each side of the event, up to this many.
  max_clock_set_s: 3600
  # In every zone, daylight saving time changes between this many hours before midnight...
  clock_change_hours_before: 2
  # ...and this many after it.
  clock_change_hours_after: 4

  # Finding cycle lengths from the times at which greens end (int_cycle_length_candidates).
  # The shortest cycle that can be inferred.
  min_inferred_cycle_ds: 300
  # The longest cycle that can be inferred.
  max_inferred_cycle_ds: 5100
  # A gap between green ends suggests a cycle length only if it is this close to a whole second.
  whole_second_tolerance_ds: 3
  # A green end is "on position" if it is at most this far outside the candidate's second of the cycle.
  cycle_position_tolerance_ds: 10
  # It is also a "repeat" if the time since the last green end is this close to the cycle length.
  cycle_repeat_tolerance_ds: 10
  # A candidate needs this many repeats to be considered, and as many in each of its stretches.
  min_stretch_repeats: 2
  # A stretch ends when no green end has been on position for more than this many cycles.
  max_cycles_off_position: 5.5
  # Of a candidate's green ends that are on position, this share must be repeats.
  min_repeat_percent: 20
  # A candidate needs this many repeats in a day, since a free-running signal has a few by chance.
  min_day_repeats: 10
  # In a short log, one repeat for every so many cycles is enough...
  short_log_cycles_per_repeat: 3
  # ...but never fewer than this.
  short_log_min_repeats: 3
  # Of the times that a phase comes round in a length, this share must be at one position. Simulated
  # free running has up to 18%, and the field logs' plans 37% or more...
  min_same_position_percent: 25
  # ...unless a position has this many repeats, as when a fixed cycle slowly drifts on the clock.
  sure_day_repeats: 50
  # A phase is served a second time if its green ends again within this share of the cycle.
  second_service_cycle_percent: 75
  # A length is no plan if over this share of all greens are second services. N201's actuated signals
  # have 19% or more, and the coordinated field logs 2% or less...
  max_second_service_percent: 10
  # ...unless this share of a candidate's green ends on position are repeats, as where a plan serves a turn twice.
  firm_repeat_percent: 60

  # Turning those lengths into plans (int_cycle_length_by_minute, fct_plans, fct_cycles).
  # Cycle lengths this close to each other are one plan.
  same_plan_tolerance_s: 2
  # A length that holds for less time is dropped if a more common one is within as many minutes.
  min_plan_minutes: 15
  # A gap in the evidence up to this long, with one length on both sides, takes that length.
  same_plan_gap_minutes: 90
  # A plan is taken to start this long before its first evidence, to cover the transition into it...
  plan_lead_minutes: 5
  # ...and to end this long after its last.
  plan_trail_minutes: 2
  # A gap up to this long between two different lengths is a change of plan, and not free running.
  plan_change_gap_minutes: 45
  # The new plan gets this much of such a gap, and the old plan the rest.
  plan_change_lead_minutes: 12
  # A gap up to this long at the start or end of a day's log takes the length beside it.
  day_edge_gap_minutes: 20
  # A logged cycle length is overruled by an inferred one that has this many minutes of evidence.
  overrule_logged_plan_minutes: 20
  # A cycle takes the plan in force this long after its start.
  cycle_plan_delay_ds: 300

  # Checking cycles against the rings (fct_cycles, tests/data).
  # Rings with a higher number are not checked for being longer than their cycle.
  max_rings: 4
  # The build warns if the rings leave a side of the barrier further apart than this.
  barrier_tolerance_s: 8

  # Days with a wrong date (dim_intersections).
  # A group of days is ignored if it is more than this many days from all the others...
  stray_gap_days: 30
  # ...and has fewer minutes of log than this.
  stray_log_minutes: 60
  # A row is left out if it is dated more than this many days after the day of its ingest, in UTC. No time
  # zone is further ahead than that (int_landed_days).
  most_days_ahead: 1

  # An intersection with more lights than this is left out, since its cost grows with their square
  # (int_days_over_light_limit).
  most_lights: 100

  # The verdicts of fct_status. docs/status.md gives them in words.
  # stale: the data ends this many days or more before the fleet's latest day.
  stale_days: 3
  # The fleet's latest day is this quantile of the intersections' last days.
  fleet_latest_quantile: 0.9
  # A holdout day is judged only if it has this share of the scored seconds of the fullest one.
  min_judged_day_percent: 25
  # One interval with a hole counts as this much lost time at most.
  max_counted_hole_ds: 36000
  # thin: less than this share of the logged time is used for training.
  min_learned_share: 0.6
  # thin: less than this share of the intervals are valid.
  min_valid_share: 0.5
  # thin: the window has fewer hours of log than this.
  min_log_hours: 48
  # thin, and unfit to broadcast: none of the last days has this share of a usual day's usable log.
  min_recent_log_share: 0.5
  # The checks of a holdout day (int_holdout_checks). One that fails makes a signal unfit to broadcast.
  # No learned plan fitted for this share of the day: one peak's plan with a new cycle length.
  retimed_no_plan_share: 0.08
  # This share of the day was off plan, and either the error is worse than the baseline's...
  retimed_off_plan_share: 0.2
  # ...or the baseline's own error is over this multiple of its usual value.
  retimed_baseline_ratio: 1.5
  # The share within 2 s is under this multiple of the expected share. The field logs have 0.64 or more,
  # and Tampa with its cycles made 15% longer or shorter has 0.47 or less...
  min_hit_ratio: 0.5
  # ...and is also this far below it, since a ratio of two small shares says little.
  min_hit_shortfall: 0.1
  # Less than this share of the 80% bounds held.
  min_bound_held: 0.65
  # Less than this share of the hard minimums held, or of the maximums.
  min_hard_bound_held: 0.95
  # The error is over this multiple of the usual error, spat's or the baseline's...
  retimed_error_ratio: 2
  # ...plus this.
  retimed_error_margin_s: 1
  # A later day that passes clears a failed one only if it has this share of its scored seconds.
  min_clearing_day_percent: 80
  # worse than baseline: the error is over this multiple of the baseline's...
  worse_error_ratio: 1.1
  # ...plus this.
  worse_error_margin_s: 0.1
  # ---- End of the section ----

  # DuckDB works on this many intersections at once, if each has this many days to redo. Chosen on the
  # benchmark's simulated fleet, to stay within the default memory limit.
  batch_size: 10
  batch_days: 14

  # ---------------------------------------------------------------------------------------------
  # The context predictor: numbers that are part of the bundle's format (docs/bundle.md).
  # Controllers' readers have the same ones, so do not change them. They were chosen by trying
  # values on the training logs of Tampa, Oregon and N201 (docs/method.md, "Accuracy").
  # ---------------------------------------------------------------------------------------------
  # The length of a slot of the schedule, and of a part of the day in the key `day_part`.
  slot_ds: 9000
  day_part_ds: 108000
  # Traffic is measured as the greens that began within `recent_ds`, counted up to a limit. The key
  # `activity` is the square root of that count, up to its own limit.
  recent_ds: 6000
  recent_greens_cap: 1000
  most_activity: 15
  # A signal is off plan for this long after a preemption, and while its anchor phase's last green
  # ended further than `on_plan_ds` from its usual place on the cycle clock.
  after_preemption_ds: 1800
  on_plan_ds: 30
  # The key `drift` counts that distance in steps of this size. On plan it is `no_drift`.
  drift_step_ds: 100
  no_drift: 99
  # Recognising the running plan (docs/method.md). When an anchor phase's green ends, each of its last
  # `n_earlier_ends` votes for a plan whose cycle length it fits within `in_step_ds`. The latest has
  # `last_end_votes`, and the others one.
  n_earlier_ends: 5
  in_step_ds: 10
  last_end_votes: 2
  # A plan needs this many votes for each surprise: it is not the one expected; it runs at another offset;
  # the last cycle was short, which is under `short_cycle_percent` of its length.
  votes_per_surprise: 2
  short_cycle_percent: 75
  # A signal is off its schedule for this long after an unexpected plan was recognised.
  off_schedule_ds: 18000
  # A signal keeps a cycle length if this many of its anchor's last cycles had that length.
  steady_cycles: 4
  # If no plan has that length, the key `other_length` counts it in steps of this size.
  other_length_step_s: 5
  # A signal runs free once this many of its anchor's greens in a row have fitted no cycle length.
  # No transition has short cycles, so one of those counts as several.
  most_misses: 10
  short_cycle_misses: 3
  # While no learned plan fits: the highest confidence, and the share of the 80% bound that is kept.
  no_plan_permille: 100
  no_plan_bound_percent: 25
  # A light's usual duration is the mean of its last few.
  n_usual: 4
  # A duration becomes a key as the square root of its count of `band_ds`, so bands widen as it grows.
  band_ds: 25
  # The key `n_due` counts this many waiting conflicting phases at most.
  most_due: 4
  # A clock that counts toward an expected end starts `expected_end_lead_ds` before that end, and runs
  # for `expected_end_span_ds`.
  expected_end_lead_ds: 900
  expected_end_span_ds: 1200
  # A clock's steps. On a widening clock they are medium from one reading, and wide from another.
  step_ds: 50
  medium_step_ds: 100
  medium_steps_from_ds: 600
  wide_step_ds: 300
  wide_steps_from_ds: 2400
  # Clocks end here. Only `long_ds` goes on, in steps of its own.
  clock_end_ds: 6000
  long_step_ds: 3000
  # The context weight that holds where none was learned.
  default_context_weight: 100
  # No blended time is shorter than this. A cell's quantile that has already passed counts as this
  # time, with its weight divided by `passed_weight_divisor`.
  soonest_ds: 3
  passed_weight_divisor: 100
  # A likely time this near the truth is a hit. Confidence is the chance of a hit.
  hit_ds: 20
  # An answer's strength is 1 or 2 if its heaviest cell weighs this much.
  fair_cell_weight: 100
  strong_cell_weight: 1000
  # A hard minimum is at most `minimum_share_percent` of the blend's quantile at `minimum_percent`.
  minimum_percent: 1
  minimum_share_percent: 90
  # The 80% bound is at most the blend's quantile at `plain_bound_percent` where the holdout cannot
  # vouch for a bolder one, and at `cautious_bound_percent` in unusually heavy traffic.
  plain_bound_percent: 20
  cautious_bound_percent: 12
  # A forecast gives the chance of green for this many seconds. Its cells take this many steps of a clock as one.
  forecast_s: 120
  forecast_steps: 2
  # This share of a chance is the mean over the seconds on either side: the seconds ahead over `blur_divisor`, up to a limit.
  blur_percent: 15
  blur_divisor: 3
  most_blur_s: 10
  # A yellow that runs this far over its length has lost its end event.
  yellow_grace_ds: 20
  # A call whose drop was not logged lapses after this long.
  longest_call_ds: 360000
  # A preemption whose end was not logged ends this long after its input goes off. The input may
  # have gone off as long as `early_release_ds` before the preemption began.
  release_ds: 150
  early_release_ds: 600
  # How many phases a set of phases can hold.
  most_bits: 60

  # ---------------------------------------------------------------------------------------------
  # The context predictor: tuning. Unless a group says otherwise, its numbers were chosen by trying
  # values on the last part of the training logs of Tampa, Oregon and N201.
  # ---------------------------------------------------------------------------------------------
  # Errors are measured with the answer and the truth capped here: no driver plans further ahead.
  horizon_ds: 600

  # The holdout. Chosen by reasoning: long enough to calibrate on, with most days left for training.
  # It is up to this many whole days at the window's end.
  most_holdout_days: 3
  # The share of the logged minutes that must be left for training, to hold out one day or several.
  training_share_for_one_day: 0.4
  training_share_for_more_days: 0.72
  # Where no whole day can be held out, this share of the logged time is.
  short_log_holdout_percent: 25
  # A day with under this share of the fullest day's minutes is held out with the day before it.
  stub_day_percent: 10

  # The schedule. Tuned on Tampa, and on simulated retimings.
  # A day's vote halves in this many days, so that a new timing wins after about three. It stops
  # falling at `oldest_vote_days`. Votes are whole numbers, from `newest_vote` down.
  vote_half_life_days: 2.5
  oldest_vote_days: 21
  newest_vote: 1000
  # What a vote is multiplied by: from a holiday on holidays; from the same day of the week; from
  # another day of the same kind, weekday or weekend. Any other day only breaks ties.
  same_holiday_vote: 90000
  same_day_vote: 3000
  same_kind_of_day_vote: 1000
  # A plan that only one weekday runs outvotes the other weekdays, once it has run on this many.
  own_plan_days: 2
  # Two plans of one length are told apart if their anchors' greens end over this far apart.
  anchor_separation_s: 5
  # A green that ends this near a plan's anchor second votes for that plan.
  anchor_tolerance_s: 1
  # Its vote counts `nearby_slot_vote` times within `nearby_slots` of its own slot, and once in all others.
  nearby_slots: 2
  nearby_slot_vote: 20
  # A cycle length that the schedule lacks can still be recognised if it ran for this many minutes.
  fewest_plan_minutes: 20
  # Nothing is known once no phase has changed for `silence_greens` times the plan's longest green, plus a
  # margin. A plan with no green to go by is taken to have `default_longest_green_s`.
  silence_greens: 2
  silence_margin_s: 60
  default_longest_green_s: 270

  # Clearances and conflicts. Tuned on N201, whose clearances vary with the phase that follows.
  # A day's vote on a clearance time halves daily, for this many days.
  clearance_vote_days: 20
  # A longer yellow or red clearance is a fault in the log.
  longest_clearance_ds: 1000
  # A red clearance varies if this share of them is shorter than the commonest by over this much.
  short_clearance_percent: 2
  short_clearance_ds: 5
  # The highest confidence that a yellow is given.
  most_yellow_permille: 999
  # Two phases conflict if they are green together for under this share of the rarer one's green time.
  conflict_overlap_permille: 1
  # This share of a phase's greens may begin sooner than its shortest intergreen, as faults in the log.
  short_intergreen_permille: 1

  # Sampling. It sets the cost of a build. Tuned on Tampa and on the benchmark's simulated fleet.
  # The final fit samples `instants_per_stage_duration` for each distinct stage duration of the window,
  # within the limits below, so a varied signal gets more than a steady one. The holdout fit takes the fewest.
  instants_per_stage_duration: 500
  fewest_instants: 30000
  most_instants: 120000
  # Instants at which the holdout fit is tested.
  holdout_instants: 5000
  # Recent days count more by being sampled more densely: how often the density doubles over a window.
  density_doublings: 2
  # The stretch that fct_countdowns shows: its length, its instants, and how far into the holdout it begins.
  countdown_ds: 6000
  countdown_instants: 300
  countdown_start_ds: 432000

  # Cells.
  # The cases that a cell needs to be kept, and to give hard bounds.
  fewest_cases: 2
  fewest_cases_for_bounds: 10
  # An intersection keeps this many cells, those with most samples, which take about 3 MB of an export.
  # Walks and overlaps have their own allowance, so that they cost the vehicle phases nothing.
  most_cells: 70000
  most_other_cells: 10000
  # A cell's spread is the mean distance of its quantiles from its median, each capped at
  # `spread_cap_ds`, with a prior of `spread_prior_cases` that are `spread_prior_s` off. That makes a cell
  # with few cases count as spread out.
  spread_cap_ds: 700
  spread_prior_cases: 2
  spread_prior_s: 20
  # A cell's weight is `most_cell_weight` / (spread in seconds + 1) squared.
  most_cell_weight: 10000

  # Forecasts.
  # How many changes are learned after the end of a light's present colour. Fewer would not fill two minutes at N201.
  n_later_changes: 5
  # They are learned from every nth training instant, and tested at every nth held-out one.
  forecast_training_every: 2
  forecast_holdout_every: 5
  # An intersection keeps this many of their cells, as with `most_cells`. That adds under 3 MB to an export.
  most_forecast_cells: 25000
  most_other_forecast_cells: 2500
  # As `spread_cap_ds`, for the first later change.
  forecast_spread_cap_ds: 2000
  # The calibration of the chances has a prior of this many seconds in which the raw chance was right.
  chance_prior_s: 10000
  # A range may miss this often in the holdout. Its ends are quantiles of the blend, within these limits.
  range_failure_percent: 19
  lowest_range_percent: 1
  highest_range_percent: 25
  # The quantile that holds where the holdout is short, as `plain_bound_percent` does for bounds.
  plain_range_percent: 10

  # Hard bounds. Tuned so that 99.9% hold on Tampa. For a cell of n cases, the margin below its
  # shortest time is: a share of that time, that time * `min_margin_cases` / n, a fixed part, and
  # `min_margin_spreads` * its distance to the median (at most horizon_ds) / sqrt(n).
  min_margin_share: 0.05
  min_margin_cases: 25
  min_margin_ds: 5
  min_margin_spreads: 2
  # The margin above its longest time is: a share of that time, that time * `max_margin_cases` / n,
  # `max_margin_spreads` * its distance to the median, and a fixed part that shrinks as 1 / sqrt(n)
  # from `max_margin_shrinks_from_cases` on.
  max_margin_share: 0.1
  max_margin_cases: 60
  max_margin_spreads: 2
  max_margin_ds: 450
  max_margin_shrinks_from_cases: 900
  # A signal keeps `margin_safety_factor` times the share of those margins that this quantile of its
  # holdout answers needed, and never less than `least_margin_share`.
  needed_margin_quantile: 0.9995
  margin_safety_factor: 3
  least_margin_share: 0.1
  # A holdout must have this many seconds, summed over the phases, before any margin is narrowed. For an
  # 80% bound above `plain_bound_percent` it must also have this many days.
  long_holdout_s: 150000
  long_holdout_days: 2

  # Context weights. A context's advantage is all contexts' mean error over its own. Its weight is
  # its prior weight from the seed, times its advantage to this power, up to a limit.
  advantage_power: 4
  # Keep most_context_weight * most_cell_weight * passed_weight_divisor under 2^32: see macros/predictor/blend.sql.
  most_context_weight: 2000
  # Priors, in summed error: the advantage over all plans and phases is pulled toward 1, and
  # that in one plan and phase toward the one over all.
  overall_advantage_prior_ds: 3000
  own_advantage_prior_ds: 5000

  # Calibration.
  # The 80% bound may fail this often in the holdout. It is under 20, since later days differ more.
  bound_failure_percent: 18
  # The blend's quantile that serves as that bound stays within these.
  lowest_bound_percent: 5
  highest_bound_percent: 35
  # Neighbouring seconds hit or miss together, so it takes this many seconds of samples to make one case.
  seconds_per_case: 10
  # Confidence has a prior of this many cases, centred on the cells' agreement, and lower off plan.
  confidence_prior_cases: 100
  off_plan_prior_percent: 90
  # Every nth holdout instant is also answered as if the feed had no calls.
  without_calls_every: 3
  # The prior, in seconds of hits, that answers without calls do not fall short of their agreement.
  shortfall_prior_s: 100
  # Traffic is unusually heavy above this quantile of the window's counts of recent greens.
  heavy_traffic_quantile: 0.98
  # In free running, greens then come round sooner than was learned, so only this share of a hard minimum is kept.
  # With half of it kept, one in forty of the intervals at one N201 signal broke its minimum.
  busy_minimum_percent: 0
  # A basic reader has fewer contexts and is not calibrated. It states this share of the confidence,
  # and takes its 80% bound at `cautious_bound_percent` or lower.
  basic_reader_confidence_percent: 95

seeds:
  # dbt-duckdb's fast load reads each file from where the project was when dbt parsed it. That fails
  # once a warehouse has been moved or copied together with its parse.
  +fast: false

models:
  spat:
    staging:
      +materialized: view
    intermediate:
      +materialized: by_day
      estimates:
        +materialized: by_intersection
      schedule:
        +materialized: by_intersection
      situations:
        +materialized: by_intersection
      running_plans:
        +materialized: by_intersection
      contexts:
        +materialized: by_intersection
      # These are large, so on DuckDB they go to a scratch database. `--vars "{keep_samples: true}"` keeps them
      # in the warehouse instead. dbt reads a var that is used here only from the command line.
      samples:
        +materialized: "{{ 'by_intersection' if var('keep_samples', false) else 'for_this_build' }}"
        +database: "{{ target.database if var('keep_samples', false) else 'scratch' }}"
    replay:
      +materialized: by_intersection
      +enabled: "{{ var('is_replay', false) | as_bool }}"
    marts:
      +materialized: by_intersection
      +access: public
      +contract:
        enforced: true
      +persist_docs:
        relation: true
        columns: true
      timing:
        +materialized: by_day
