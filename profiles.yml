spat:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      # `spat build` points SPAT_DATABASE at a copy, which it swaps in when the build is whole.
      path: "{{ env_var('SPAT_DATABASE', env_var('SPAT_WAREHOUSE', 'warehouse') ~ '/spat.duckdb') }}"
      # The large steps that only the running build needs. It is safe to delete.
      attach:
        - path: "{{ env_var('SPAT_DATABASE', env_var('SPAT_WAREHOUSE', 'warehouse') ~ '/spat.duckdb') }}.scratch"
          alias: scratch
          type: duckdb
      # DuckDB spreads each model over all cores. A second one fills the time in which dbt renders and DuckDB plans.
      threads: 2
      config_options:
        autoinstall_known_extensions: false
        # The system has cached the raw files already.
        enable_external_file_cache: false
        # The copy is forced to disk once, before the swap.
        fsync_mode: "{{ 'NONE' if env_var('SPAT_DATABASE', '') else 'STANDARD' }}"
        checkpoint_threshold: 256MB
        memory_limit: "{{ env_var('SPAT_MEMORY_LIMIT', '1500MB') }}"
        preserve_insertion_order: false
        # DuckDB cannot foresee how many rows an unnest makes, so each join hashes its right side, as written.
        disabled_optimizers: join_order,build_side_probe_side
    # Spark's own settings (SPARK_CONF_DIR) supply what a cluster needs: see docs/performance.md.
    spark:
      type: spark
      method: session
      host: unused
      schema: spat
      threads: "{{ env_var('SPAT_SPARK_THREADS', '2') | int }}"
      server_side_parameters:
        spark.sql.warehouse.dir: "{{ env_var('SPAT_WAREHOUSE', 'warehouse') }}/spark/tables"
        spark.hadoop.javax.jdo.option.ConnectionURL: >-
          jdbc:derby:;databaseName={{ env_var('SPAT_WAREHOUSE', 'warehouse') }}/spark/metastore;create=true
        # Times are wall-clock readings. In UTC no conversion can shift them.
        spark.sql.session.timeZone: UTC
        spark.sql.parquet.outputTimestampType: TIMESTAMP_MICROS
        # Spark describes each plan for its web page, again at every stage, and these are long.
        spark.sql.ui.explainMode: simple
        spark.sql.maxPlanStringLength: "2048"
        # On these long queries they take more time to plan than they can save.
        spark.sql.constraintPropagation.enabled: "false"
        spark.sql.lightweightPlanChangeValidation: "false"
        spark.sql.legacy.allowNonEmptyLocationInCTAS: "true"
