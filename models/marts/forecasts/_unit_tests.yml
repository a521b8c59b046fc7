unit_tests:
  - name: a_chance_moves_toward_what_happened_and_never_falls
    model: fct_forecast_chances
    overrides:
      vars: {chance_prior_s: 10}
    given:
      - input: ref('dim_intersections')
        rows: [{intersection_id: a}]
      - input: ref('int_holdout_forecasts')
        rows: [{intersection_id: a, stride_s: 2, raw_permille: 600, was_green: true}]
    expect:
      # Ten seconds of evidence and ten of prior move 0.6 halfway to 1. That lifts 0.7 too.
      format: csv
      rows: |
        raw_chance,chance
        0,0
        0.1,0.1
        0.2,0.2
        0.3,0.3
        0.4,0.4
        0.5,0.5
        0.6,0.8
        0.7,0.8
        0.8,0.8
        0.9,0.9
        1,1
