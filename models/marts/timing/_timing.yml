models:
  - name: dim_rings
    description: >
      One row per intersection and phase in its ring diagram. The diagram comes from settings/rings.csv,
      or else is the standard eight-phase layout.
    data_tests:
      - one_row_per:
          name: dim_rings_keeps_its_grain
          arguments:
            key: intersection_id, phase
    columns:
      - &intersection_id
        name: intersection_id
        data_type: string
        description: "The signal's id, as text."
      - &phase
        name: phase
        data_type: integer
        description: >
          The light's number. 1 to 255 are vehicle phases. Pedestrian signal n is 1000 + n, overlap n is
          2000 + n, and pedestrian overlap n is 3000 + n.
      - name: ring
        data_type: integer
        description: The phase's ring. Phases of one ring never run together.
      - name: side
        data_type: integer
        description: Its side of the barrier. Phases on different sides never run together.
      - name: is_coordinated
        data_type: boolean
        description: Whether this side has the coordinated phases. True for every phase on that side.

  - name: dim_lights
    description: One row per intersection and light that appears in its training window.
    data_tests:
      - one_row_per:
          name: dim_lights_keeps_its_grain
          arguments:
            key: intersection_id, phase
    config: {materialized: by_intersection}
    columns:
      - *intersection_id
      - *phase
      - name: name
        data_type: string
        description: The name that commands accept for it, such as 2, P2, OA or POA.
      - name: kind
        data_type: string
        description: "vehicle, pedestrian, overlap or pedestrian_overlap."
      - name: set_bit
        data_type: integer
        description: >
          Its bit, counted from 0, in the bit masks that store sets of vehicle phases. Phase n has bit n
          - 1, unless the intersection has a phase above 16: then its phases are numbered in order. Null
          for other kinds of light, for a phase above 16 with no valid interval, and past the 60th
          phase.
      - name: flashing_arrow
        data_type: integer
        description: >
          For a turn phase with a flashing yellow arrow, the light number of the overlap that drives it.
          Otherwise null.
      - name: opposing_phase
        data_type: integer
        description: >
          Null if that overlap is green while the arrow flashes. If it logs the flashing as a long yellow
          instead, the through phase during whose green it flashes.
      - name: arrow_delay_s
        data_type: double
        description: The median time from the start of that phase's green until the arrow flashes.
      - name: is_permissive
        data_type: boolean
        description: Whether its samples give every one of its greens as permissive.
      - name: is_dark_at_rest
        data_type: boolean
        description: Whether its samples show it dark, and never red, between greens. That rest is learned as its red.

  - name: fct_intervals
    description: >
      One row per interval: the time that one light spends in one state. A doubtful interval is kept and
      flagged, and is never used for training.
    data_tests:
      - one_row_per:
          name: fct_intervals_keeps_its_grain
          arguments:
            key: intersection_id, phase, state, started_ds
    columns:
      - *intersection_id
      - &log_date
        name: log_date
        data_type: date
        description: The local day that the row belongs to.
      - *phase
      - &state
        name: state
        data_type: string
        description: "green, yellow, red, or split (green, yellow and red clearance together)."
      - name: started_at
        data_type: timestamp
        description: "Start, on the intersection's clock."
      - name: ended_at
        data_type: timestamp
        description: >
          End, on the same clock as started_at even if daylight saving time changed in between. Null if
          no end came within ten hours.
      - name: duration_s
        data_type: double
        description: "True elapsed time, to 0.1 s."
      - name: is_valid
        data_type: boolean
        description: >
          Whether both ends were logged, in order, with no lost rows or other disruption between them.
      - name: invalid_reason
        data_type: string
        description: >
          Why it is invalid, or null. no_start or no_end: that end is not in the log. broken_order: the
          light's changes are out of order. hole: the log has a gap, or a sample is unavailable. lost_changes: rows of this light
          are missing. flash: the signal was in flash, or a head with a red lamp went dark. manual_control, stop_time,
          power_loss or clock_set: that happened during the interval. ambiguous_time: a daylight saving
          change leaves its time in doubt.
      - name: is_preempted
        data_type: boolean
        description: >
          Whether it overlaps a preemption. If so it is not used for training, even if it is valid.
      - name: started_ds
        data_type: bigint
        description: >
          Start, in tenths of a second from 1970. In UTC if the time zone is known, otherwise as logged.
      - name: ended_ds
        data_type: bigint
        description: "End, counted like started_ds."
      - name: offset_ds
        data_type: integer
        description: Tenths of a second to add to started_ds to get the intersection's clock.
      - name: lost_changes_rule
        data_type: string
        description: >
          If invalid_reason is lost_changes, the sign that showed it: conflicting_green, long_yellow or
          long_clearance. Otherwise null.

  - name: fct_plans
    description: >
      One row per stretch of an intersection's day with one cycle length and source. A day's rows cover
      it from its first logged minute to its last.
    data_tests:
      - one_row_per:
          name: fct_plans_keeps_its_grain
          arguments:
            key: intersection_id, started_at
    columns:
      - *intersection_id
      - *log_date
      - name: started_at
        data_type: timestamp
        description: "Start, on the intersection's clock."
      - name: ended_at
        data_type: timestamp
        description: "End, not included."
      - &cycle_length_s
        name: cycle_length_s
        data_type: integer
        description: Length of the plan in force. 0 is free running.
      - name: source
        data_type: string
        description: >
          logged: from events 131 and 132 of this day or the day before. inferred: from the times at
          which greens end, because no length was logged or the greens plainly contradict it.

  - name: fct_cycles
    description: >
      One row per cycle. A cycle begins when the controller leaves the coordinated side of the
      barrier.
    data_tests:
      - one_row_per:
          name: fct_cycles_keeps_its_grain
          arguments:
            key: intersection_id, cycle_started_ds
    columns:
      - *intersection_id
      - *log_date
      - name: cycle_started_at
        data_type: timestamp
        description: "Start, on the intersection's clock."
      - *cycle_length_s
      - name: actual_length_s
        data_type: double
        description: Time to the start of the next cycle.
      - name: is_regular
        data_type: boolean
        description: >
          Whether it is within 2 s of its plan's length and has none of the other faults in
          irregular_reason. Only regular cycles are in fct_splits.
      - name: irregular_reason
        data_type: string
        description: >
          Why it is irregular, or null. off_length: over 2 s from its plan's length. ring_conflict: its
          splits do not fit dim_rings. no_end: no next cycle was found. Otherwise free_running,
          phase_served_twice, preemption, or the invalid_reason of one of its splits.
      - name: cycle_started_ds
        data_type: bigint
        description: "Start, counted like fct_intervals.started_ds."

  - name: fct_splits
    description: >
      One row per regular cycle and phase in use, whether the cycle served or skipped it. A phase is in
      use if it is served on that day, the day before or the day after.
    data_tests:
      - one_row_per:
          name: fct_splits_keeps_its_grain
          arguments:
            key: intersection_id, cycle_started_ds, phase
    columns:
      - *intersection_id
      - *log_date
      - name: cycle_started_at
        data_type: timestamp
        description: "Start of the cycle, on the intersection's clock."
      - *cycle_length_s
      - *phase
      - name: split_s
        data_type: double
        description: "Green, yellow and red clearance together. 0 if the phase was skipped."
      - name: start_in_cycle_s
        data_type: double
        description: Seconds from the start of the cycle to the green. Null if skipped.
      - name: cycle_started_ds
        data_type: bigint
        description: "Start of the cycle, counted like fct_intervals.started_ds."
