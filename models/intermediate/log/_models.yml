models:
  - name: int_events
    description: One row per landed event with a code of the event_codes seed, in true time. Repeats are kept.
  - name: int_changes
    description: One row per phase, instant and step of its service, from events or else from samples.
  - name: int_ring_changes
    description: One row per ring and instant at which it moves to another phase, on days with no colours.
  - name: int_modes
    description: >
      One row per start of a flash, preemption, manual control or stop time. A controller takes it to
      last until until_ds, and hindsight until ended_ds.
  - name: int_log_silences
    description: One row per run of minutes with no row, saying whether the detectors were busy around it.
  - name: int_median_intervals
    description: One row per light, day and state (green or yellow), with its median length.
  - name: int_log_holes
    description: One row per silence that was no rest.
  - name: int_lost_changes
    description: One row per instant at which a light's own rows were lost, though what is left is in order.
  - name: int_disruptions
    description: One row per span that spoils the stays which it meets, of one light or of all.
  - name: int_paired_intervals
    description: One row per stay of a phase in a state, with any fault that the phase's own changes show.
  - name: int_exclusion_counts
    description: One row per intersection, day, kind of thing, light, and reason to leave it out (null if none).
  - name: int_flashing_yellow_arrows
    description: One row per turn phase with a flashing yellow arrow, with the overlap that drives it.
