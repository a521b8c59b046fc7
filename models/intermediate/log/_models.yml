# From raw rows to intervals, and the evidence that makes an interval invalid. Times that end in _ds are
# tenths of a second from 1970: see macros/time.sql. Columns are listed where their names leave a doubt.
models:
  - name: int_events
    description: >
      One row per logged event whose code is in the event_codes seed, other than calls, detector
      events and events with an ambiguous time. An event that was ingested twice appears twice.

  - name: int_changes
    description: >
      One row per intersection, light, instant and step: a change of colour. It comes from the event
      log, or from colour samples where there is none.
    columns:
      - name: step
        description: 1 green, 2 yellow, 3 red (the start of red clearance), 4 red clearance over, 0 dark.
      - name: is_stand_in
        description: Whether only a fallback event shows it, such as 9 (end of yellow) in place of 10.
      - name: is_seen
        description: >
          Whether at_ds is the time of the change. False for the first sample of a feed and the first
          after a hole, a flash or darkness, whose colour began at some unknown time before. Also false where
          the samples turn to unavailable.
      - name: is_sampled
        description: Whether it comes from samples and not from events.
      - name: is_dark_rest
        description: Whether this red is really the dark rest of a head with no red lamp.
      - name: is_permissive
        description: Whether the light's samples give all that day's greens as permissive.

  - name: int_ring_changes
    description: >
      One row per intersection, ring and instant at which the ring moves on to another phase (0 for
      none). It comes from ring samples, and covers only days with no colours of vehicle phases.

  - name: int_paired_intervals
    description: >
      One row per intersection, light, state and start: an interval, made by pairing a change with
      the one that ends it. fct_intervals adds the faults that only other evidence shows.
    columns:
      - name: state
        description: green, yellow, red, or split (green, yellow and red clearance together).
      - name: ended_ds
        description: Null if no end came within longest_interval_ds.
      - name: invalid_reason
        description: >
          What the light's own changes show to be wrong: no_start, no_end, broken_order, hole (in a
          feed of samples) or flash (the head went dark). Null if nothing is.

  - name: int_median_intervals
    description: >
      One row per intersection, day, light and state (green, yellow or red), with the number of intervals
      that int_paired_intervals found valid and their median length.

  - name: int_modes
    description: >
      One row per intersection, mode and start. A mode is a span in which the controller does not time
      its phases as usual: flash, preemption, manual control or stop time.
    columns:
      - name: at_ds
        description: When the mode began.
      - name: until_ds
        description: When it ended, judged without looking ahead, as a live prediction must.
      - name: ended_ds
        description: >
          When it ended, in hindsight. Later than until_ds if the end event came after the mode had
          seemed to be over.

  - name: int_log_silences
    description: >
      One row per intersection and silence: a run of whole minutes with no row of log. A single silent
      minute is listed only if the detectors were busy.
    columns:
      - name: at_ds
        description: The start of the first silent minute.
      - name: silence_ds
        description: The length of the silence.
      - name: is_busy
        description: Whether the detectors were too busy, before and after, for this to be a lull in traffic.

  - name: int_log_holes
    description: >
      One row per intersection and hole: a silence in which rows were lost, as opposed to one in which
      the signal rested. at_ds is its start.

  - name: int_lost_changes
    description: >
      One row per intersection, light and sign that some of the light's changes were lost, although
      the rest are in order. at_ds is an instant within the affected interval, and may repeat.
    columns:
      - name: rule_name
        description: "The sign: conflicting_green, long_yellow or long_clearance."

  - name: int_disruptions
    description: >
      One row per mode, hole, lost change, outage of all sampled heads, power loss, clock setting or span of ambiguous time. An
      interval that overlaps one is not used for training.
    columns:
      - name: first_ds
        description: The first instant affected.
      - name: last_ds
        description: The last instant affected, included.
      - name: reason
        description: preemption, or the invalid_reason that it gives to fct_intervals.
      - name: only_phase
        description: The one light affected. Null if all are.

  - name: int_exclusion_counts
    description: >
      One row per intersection, day, kind, reason, validity and light, counting what is left out of
      training and what is kept. It keeps every day, also when old days are dropped from other tables.
    columns:
      - name: kind
        description: "What is counted: interval, cycle or row."
      - name: reason
        description: Why they are left out. Null for the intervals and cycles that are kept.
      - name: is_valid
        description: As in fct_intervals. False for the other kinds.
      - name: phase
        description: The light, for intervals. 0 for the other kinds.
      - name: duration_ds
        description: The total length of the greens, yellows and reds among them.

  - name: int_flashing_yellow_arrows
    description: One row per intersection and turn phase that has a flashing yellow arrow in the window.
    columns:
      - name: flashing_arrow
        description: The light number of the overlap that is green while the arrow flashes.

  - name: int_arrows_logged_as_yellow
    description: One row per intersection and turn phase whose flashing arrow is logged as an overlap's long yellow.
    columns:
      - name: flashing_arrow
        description: The light number of that overlap.
      - name: opposing_phase
        description: The through phase during whose green the arrow flashes.
