models:
  - name: int_events
    description: One row per landed event with a code of the event_codes seed, in true time. Repeats are kept.
  - name: int_changes
    description: One row per phase, instant and step of its service, from events or else from samples.
  - name: int_ring_changes
    description: One row per ring and instant at which it moves to another phase, on days with no colours.
  - name: int_disruptions
    description: One row per preemption, flash, power loss, clock setting, silence or minute in doubt.
  - name: int_stays
    description: One row per stay of a phase in a state, with any fault that the phase's own changes show.
  - name: int_tallies
    description: One row per intersection, day, kind of thing and reason to leave it out (null if none).
