models:
  - name: int_rhythms
    description: One row per stretch of a day in which a phase's green keeps ending at one place of a cycle.
  - name: int_services
    description: One row per split, with the cycle that it belongs to and that cycle's day.
  - name: int_skips
    description: One row per whole, valid cycle and phase in use that it did not serve.
  - name: int_claims
    description: One row per minute that a rhythm holds, with its cycle length.
