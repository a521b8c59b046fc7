# What a controller has seen so far. Most rows are spans: facts that hold from at_ds to before until_ds.
# Apart from until_ds, no column may depend on anything later than at_ds.
models:
  - name: int_calls
    description: One row each time a call on a light is placed or dropped. Overlapping loads repeat rows.
    columns:
      - &intersection_id {name: intersection_id, description: "The signal's id, as text."}
      - &log_date {name: log_date, description: The local day of at_ds.}
      - &phase {name: phase, description: The light's number.}
      - {name: at_ds, description: "When it happened, in tenths of a second from 1970."}
      - {name: is_called, description: "True if the call was placed, false if it was dropped."}

  - name: int_call_spans
    description: One row per call, until it is dropped or placed again.
    columns:
      - *intersection_id
      - *log_date
      - *phase
      - &at_ds {name: at_ds, description: "When the span begins, in tenths of a second from 1970."}
      - &until_ds {name: until_ds, description: When it ends. Null if the log ends first.}

  - name: int_colours
    description: One row each time a light changes colour, with how long its last few intervals lasted.
    columns:
      - *intersection_id
      - *phase
      - *at_ds
      - *until_ds
      - &offset_ds {name: offset_ds, description: How far the local clock is ahead of UTC at at_ds.}
      - {name: is_start_seen, description: False if the colour began unseen in a hole of a sampled feed.}
      - {name: state, description: "green, yellow, red or dark."}
      - {name: state_before, description: The state of the light's span before this one.}
      - {name: previous_duration_ds, description: How long this state lasted last time.}
      - {name: usual_green_ds, description: The mean of the light's last four greens.}
      - {name: usual_red_ds, description: The mean of its last four reds.}
      - {name: mask, description: What the light adds to a set of phases. 0 if it is not a vehicle phase.}
      - {name: conflicting_phases, description: The set of phases that conflict with it.}

  - name: int_stages
    description: One row per instant at which any vehicle phase changes colour, with the stage from then on.
    columns:
      - *intersection_id
      - *at_ds
      - *until_ds
      - *offset_ds
      - {name: greens, description: The set of phases that are green.}
      - {name: clearing, description: The set of phases that are yellow or have turned red since a green last began.}
      - {name: n_recent_greens, description: How many greens began in the last ten minutes.}
      - {name: stage_began_ds, description: When either set last changed.}
      - {name: greens_began_ds, description: When the set of greens last changed.}
      - {name: greens_before, description: The set of greens before that change.}
      - {name: silence_ds, description: "The time since the change before, if that is over the schedule's silence_s."}

  - name: int_preempt_and_reset_times
    description: One row per instant at which a preemption begins or ends, a flash begins, or power is lost.
    columns:
      - *intersection_id
      - *at_ds
      - *until_ds
      - {name: preempted_at_ds, description: When a preemption last began or ended.}
      - {name: reset_at_ds, description: When a flash or a power loss last made every colour unknown.}
