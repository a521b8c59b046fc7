models:
  - name: dim_rings
    description: >
      One row per intersection and phase that has a place in the ring diagram, from
      settings/rings.csv or else the standard eight-phase layout.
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
        description: "The light: a vehicle phase to 255; 1000 + a walk's, 2000 + an overlap's, 3000 + an overlap walk's number."
      - name: ring
        data_type: integer
        description: Phases of one ring never run together.
      - name: side
        data_type: integer
        description: Side of the barrier. Phases of different sides never run together.
      - name: is_coordinated
        data_type: boolean
        description: Whether the side holds the coordinated phases.

  - name: dim_lights
    description: One row per intersection and light that its window shows.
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
        description: "The light as it is typed: 2, P2, OA or POA."
      - name: kind
        data_type: string
        description: "vehicle, pedestrian, overlap or pedestrian_overlap."
      - name: set_bit
        data_type: integer
        description: >
          Its bit in the sets of phases that key the contexts: the phase less 1, or, where any phase
          is above 16, its place among them from 0. Null for other kinds, and past the 60th.
      - name: flashing_arrow
        data_type: integer
        description: For a turn with a flashing yellow arrow, the overlap that is green while it flashes.

  - name: fct_intervals
    description: >
      One row per stay of a light in a state. Doubtful stays are kept, flagged, and never learned
      from.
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
          End, on the clock as it was set at the start. Null if no end came within ten hours.
      - name: duration_s
        data_type: double
        description: "True elapsed time, to 0.1 s."
      - name: is_valid
        data_type: boolean
        description: "Whether both ends were seen, in order, with nothing lost between them."
      - name: invalid_reason
        data_type: string
        description: >
          no_start, no_end, broken_order, hole, lost_changes, flash (or a dark head), manual_control,
          stop_time, power_loss, clock_set or ambiguous_time. Null if valid.
      - name: is_preempted
        data_type: boolean
        description: Whether any of it fell in a preemption. It then teaches nothing, even if valid.
      - name: started_ds
        data_type: bigint
        description: >
          Start in tenths of a second from 1970: UTC if the zone is known, else as logged.
      - name: ended_ds
        data_type: bigint
        description: "End, counted like started_ds."
      - name: offset_ds
        data_type: integer
        description: Tenths to add to started_ds for the local clock.

  - name: fct_plans
    description: >
      One row per stretch of an intersection's day with one cycle length. The rows of a day cover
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
          logged (events 131 and 132 of this day or the day before), or inferred from the rhythm
          of green ends, also where that plainly contradicts the logged length.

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
          Whether it fits its plan's length to 2 s and is otherwise sound. Only regular cycles
          are in fct_splits.
      - name: irregular_reason
        data_type: string
        description: >
          free_running, off_length, phase_served_twice, ring_conflict, preemption, no_end, or the
          invalid_reason of one of its splits. Null if regular.
      - name: cycle_started_ds
        data_type: bigint
        description: "Start, counted like fct_intervals.started_ds."

  - name: fct_splits
    description: >
      One row per regular cycle and phase in use. A phase is in use if it is served on that day or
      on one beside it.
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
