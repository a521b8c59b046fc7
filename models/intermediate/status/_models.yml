# The evidence behind fct_status.
models:
  - name: int_holdout_checks
    description: >
      One row per intersection and holdout day that is long enough to judge, with the check that it
      failed, if any. docs/status.md lists the checks.
    columns:
      - name: is_kind_learned
        description: "Whether a day of this kind (weekday, weekend or holiday) came before the holdout."
      - name: failure
        description: The first check that the day failed, in words. Null if it passed them all.
      - name: is_standing
        description: Whether the day failed, and no later day has cleared it.

  - name: int_recent_log_share
    description: One row per intersection, with how much of its last days can be tested on.
    columns:
      - name: recent_share
        description: >
          The time used for training in the fullest of the last three days, over that in the median
          earlier day of the window. Null if there is no earlier day.
