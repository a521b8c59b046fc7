seeds:
  - name: default_rings
    description: The standard eight-phase layout, used where settings/rings.csv says nothing.
    config:
      column_types: {phase: integer, ring: integer, side: integer, is_coordinated: boolean}
  - name: event_codes
    description: >
      What each Indiana event code means, for parameters from `first_param` to `last_param`. No
      model names a code. The light is `light_base` plus the parameter. `step` orders a light's
      changes: 1 green, 2 yellow, 3 red, 4 red clearance done; 0 is dark. A stand-in counts only
      where the proper code for its step is not logged.
    config:
      column_types:
        event_code: integer
        first_param: integer
        last_param: integer
        subject: string
        meaning: string
        light_base: integer
        step: integer
        is_stand_in: boolean
        mode: string
  - name: modes
    description: >
      How a mode ends if its end event is lost: after `limit_ds`, or when a phase turns green
      `evidence_ds` or more after its start.
    config:
      column_types: {mode: string, limit_ds: integer, evidence_ds: integer}
  - name: probabilities
    description: The probabilities of fct_quantiles, in whole percent so that ranks are exact.
    config:
      column_types: {percent: integer}
  - name: contexts
    description: >
      One row per context. `key_columns` and `clock` name columns of the `situations` macro. Cases are
      counted by phase, state, keys and 5 s step of the clock; on a widening clock the steps grow
      with time. A context is silent where one of its columns is null, and past ten minutes on any
      clock but long_ds. One with no clock is the
      last resort. `prior_trust` is under 100 for a coarse context, which adds little where finer
      ones answer.
    config:
      column_types:
        context: string
        key_columns: string
        clock: string
        is_widening: boolean
        gives_bounds: boolean
        prior_trust: integer
