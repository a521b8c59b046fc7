models:
  - name: int_daily_histograms
    description: >
      One row per intersection, day, cycle length, light, state and duration, counting the intervals
      that are used for training. A skipped phase counts as a split of 0.

  - name: int_tail_sums
    description: >
      One row per row of fct_histograms with a duration above 0 s (a bin), with sums over that bin and
      all longer ones. Means, quantiles and errors of the survivors all follow from these sums.
    columns:
      - name: n_bin
        description: The number of intervals in this bin alone.
      - name: n
        description: The number in this bin and all longer ones.
      - name: total_ds
        description: The sum of those n durations.
      - name: total_ds2
        description: The sum of their squares.
      - name: first_s
        description: The first whole elapsed second at which exactly those n are the survivors.
      - name: last_s
        description: The last such second. Less than first_s if there is none.

  - name: int_paper_backtests
    description: >
      One row per intersection, day, predictor of the paper, window length and state. It holds the
      predictor's errors on that day's vehicle phases, when trained on the window of days before it.

  - name: int_usable_log_share
    description: One row per intersection, with how much of the log in its window is used for training.
    columns:
      - name: valid_share
        description: The share of the vehicle phases' intervals that are valid.
      - name: learned_share
        description: The share of the logged time that is used for training.
      - name: largest_loss_reason
        description: >
          The reason that excludes the most time: an invalid_reason, preemption, unreadable_rows, or
          no_colours (minutes with rows but no colours).
