exposures:
  - name: lookup
    label: spat lookup
    type: application
    description: How long a phase has left, by the paper's key or in context.
    owner: {name: spat}
    depends_on:
      - ref('dim_holidays')
      - ref('dim_intersections')
      - ref('dim_lights')
      - ref('fct_confidences')
      - ref('fct_context_cells')
      - ref('fct_context_trusts')
      - ref('fct_exclusions')
      - ref('fct_forecast_cells')
      - ref('fct_forecast_chances')
      - ref('fct_later_start_histograms')
      - ref('fct_patterns')
      - ref('fct_phases')
      - ref('fct_plans')
      - ref('fct_schedule')
      - ref('fct_status')
      - ref('fct_survivors')
      - ref('fct_timing_plans')
      - ref('fct_tunings')

  - name: forecast
    label: spat forecast
    type: application
    description: Every light's coming greens, at one time or through a whole log.
    owner: {name: spat}
    depends_on:
      - ref('dim_holidays')
      - ref('dim_intersections')
      - ref('dim_lights')
      - ref('fct_confidences')
      - ref('fct_context_cells')
      - ref('fct_context_trusts')
      - ref('fct_forecast_cells')
      - ref('fct_forecast_chances')
      - ref('fct_patterns')
      - ref('fct_phases')
      - ref('fct_schedule')
      - ref('fct_status')
      - ref('fct_timing_plans')
      - ref('fct_tunings')

  - name: export
    label: spat export
    type: application
    description: The bundle of CSV tables that a controller loads.
    owner: {name: spat}
    depends_on:
      - ref('dim_holidays')
      - ref('dim_intersections')
      - ref('dim_lights')
      - ref('fct_confidences')
      - ref('fct_conflicts')
      - ref('fct_context_cells')
      - ref('fct_context_trusts')
      - ref('fct_forecast_cells')
      - ref('fct_forecast_chances')
      - ref('fct_later_starts')
      - ref('fct_patterns')
      - ref('fct_phases')
      - ref('fct_quantiles')
      - ref('fct_residuals')
      - ref('fct_schedule')
      - ref('fct_scores')
      - ref('fct_status')
      - ref('fct_timing_plans')
      - ref('fct_tunings')

  - name: status
    label: spat status
    type: application
    description: Which intersections' tables can be trusted, for the morning check.
    owner: {name: spat}
    depends_on:
      - ref('fct_status')

  - name: report
    label: spat report
    type: dashboard
    description: One offline page of plots, for the fleet and for each intersection.
    owner: {name: spat}
    depends_on:
      - ref('dim_intersections')
      - ref('dim_lights')
      - ref('dim_rings')
      - ref('fct_backtests')
      - ref('fct_confidences')
      - ref('fct_countdowns')
      - ref('fct_coverage')
      - ref('fct_errors')
      - ref('fct_exclusions')
      - ref('fct_forecast_countdowns')
      - ref('fct_histograms')
      - ref('fct_later_starts')
      - ref('fct_quantiles')
      - ref('fct_residuals')
      - ref('fct_schedule')
      - ref('fct_scores')
      - ref('fct_splits')
      - ref('fct_status')
