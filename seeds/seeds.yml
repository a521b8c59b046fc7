seeds:
  - name: default_rings
    description: The standard eight-phase layout, used where settings/rings.csv says nothing.
    config:
      column_types: {phase: integer, ring: integer, side: integer, is_coordinated: boolean}
  - name: event_codes
    description: >
      The Indiana event codes that intervals and plans are made from. `step` orders a phase's
      changes: 1 green, 2 yellow, 3 red, 4 red clearance done. A stand-in counts only where the
      proper code for its step is not logged.
    config:
      column_types: {event_code: integer, meaning: string, step: integer, is_stand_in: boolean}
  - name: probabilities
    description: The probabilities of fct_quantiles, in whole percent so that ranks are exact.
    config:
      column_types: {percent: integer}
