name: spat
profile: spat
require-dbt-version: [">=1.11.0", "<1.12.0"]

test-paths: [tests/data]

flags:
  send_anonymous_usage_stats: false
  # A selection runs only the tests whose tables it builds.
  indirect_selection: buildable

on-run-end: "{{ drop_old_days(results) }}"

vars:
  # macros/options.sql reads as_of, window_days and keep_days.
  default_window_days: 14
  backtest_windows: [14, 60, 120]
  # Longer stays count as having no end. This keeps a day's rows independent of all but the day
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

  # Lost rows of a single light (int_lost_changes).
  # A green over this share of the day's median may be two greens, with the rows between them lost.
  long_green_percent: 150
  # Two phases are taken to conflict on a day if each has this many greens...
  conflict_min_greens: 8
  # ...if they overlap in at most this share of the greens of the one that is served less...
  conflict_max_overlap_percent: 25
  # ...and in at most this share other than by one lying wholly inside a long green of the other.
  conflict_max_other_overlap_percent: 1
  # Two splits of a ring are back to back if one starts this close to the end of the other.
  back_to_back_ds: 10
  # A ring of dim_rings fits the signal if this share of its splits are back to back.
  min_back_to_back_percent: 75
  # A ring that is idle for this long, while the main street is green, had time to serve a phase.
  min_ring_idle_ds: 80
  # A ring that is idle for longer than this is not taken for a lost split.
  max_ring_idle_ds: 3000
  # A ring that is idle before more than this share of its splits is idle by design.
  max_ring_idle_percent: 10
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
  # retimed: this share of the day was off plan, and either the error is above the baseline's...
  retimed_off_plan_share: 0.2
  # ...or the baseline's own error is over this multiple of its usual value.
  retimed_baseline_ratio: 1.5
  # retimed: the error is over this multiple of the earlier holdout days' error...
  retimed_error_ratio: 2
  # ...plus this.
  retimed_error_margin_s: 1
  # retimed: less than this share of the 80% bounds held.
  min_bound_held: 0.65
  # worse than baseline: the error is over this multiple of the baseline's...
  worse_error_ratio: 1.1
  # ...plus this.
  worse_error_margin_s: 0.1
  # ---- End of the section ----

  # How many intersections, with 14 days each, DuckDB works on at once.
  batch_size: 10
  # Instants of an intersection's window that the context tables learn from, those that they are
  # tried on, and the most cells that it may keep. They set the cost of a build and the size of an export.
  fewest_instants: 30000
  most_instants: 120000
  held_out_instants: 5000
  most_cells: 70000
  # Walks and overlaps have their own allowance, so that they cost the vehicle phases nothing.
  most_other_cells: 10000

models:
  spat:
    staging:
      +materialized: view
    intermediate:
      +materialized: by_day
      estimates:
        +materialized: by_intersection
      situations:
        +materialized: by_intersection
      contexts:
        +materialized: by_intersection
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
