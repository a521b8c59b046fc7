# Each table is a set of files in the warehouse folder. `external_location` lets DuckDB query it by
# source(), as `dbt source freshness` does. The staging models find the files by the identifier instead,
# so that they also work on Spark, and where a kind of file has not landed.
sources:
  - name: raw
    description: The Parquet files that `spat ingest` lands, in a folder for each load.
    loader: spat ingest
    config:
      meta:
        formatter: template
        external_location: >-
          read_parquet('{{ env_var('SPAT_WAREHOUSE', 'warehouse') | replace("'", "''") | replace('$', '$$')
          | replace('[', '[[]') }}/raw/*/${identifier}.parquet', hive_partitioning = false)
    tables:
      - name: events
        identifier: events-*
        description: Controller events.
      - name: phase_samples
        identifier: samples-*
        description: Samples of a phase's colour.
      - name: ring_samples
        identifier: rings-*
        description: Samples of the phases that the two rings are timing.
      - name: minutes
        description: >
          The count of rows in each logged minute. Every kind of log has these, so the freshness of the
          logs is checked here.
        config:
          loaded_at_field: minute_at
          # Logs arrive nightly, and their times are local. `spat status` also calls three days stale.
          freshness:
            warn_after: {count: 2, period: day}
            error_after: {count: 3, period: day}
      - name: files
        description: The files that each load read.
      - name: loads
        identifier: load
        description: When each load was ingested.
      - name: rejects
        description: The rows that were rejected.

  - name: settings
    description: The CSV files that the agency writes into the warehouse's settings folder.
    config:
      meta:
        formatter: template
        external_location: >-
          read_csv('{{ env_var('SPAT_WAREHOUSE', 'warehouse') | replace("'", "''") | replace('$', '$$')
          | replace('[', '[[]') }}/settings/${identifier}.csv', header = true, all_varchar = true)
    tables:
      - name: timezones
        description: Each intersection's time zone.
      - name: rings
        description: Ring layouts that differ from the standard one.
      - name: holidays
        description: The days on which signals run their holiday schedule.
