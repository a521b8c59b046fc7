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
