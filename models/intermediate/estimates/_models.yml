models:
  - name: int_daily_histograms
    description: One row per intersection, day, cycle length, phase, state and duration.
  - name: int_usable_log_share
    description: One row per intersection, with how much of its window's log teaches, and what lost the most.
  - name: int_tail_sums
    description: One row per histogram bin above 0 s, with the sums over it and all longer bins.
  - name: int_paper_backtests
    description: One row per intersection, day, predictor of the paper, window length and state.
