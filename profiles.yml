spat:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      # `spat build` points SPAT_DATABASE at a copy, which it swaps in when the build is whole.
      path: "{{ env_var('SPAT_DATABASE', env_var('SPAT_WAREHOUSE', 'warehouse') ~ '/spat.duckdb') }}"
      # One model at a time: DuckDB spreads each over all cores, and memory stays predictable.
      threads: 1
      config_options:
        autoinstall_known_extensions: false
        memory_limit: "{{ env_var('SPAT_MEMORY_LIMIT', '1500MB') }}"
        preserve_insertion_order: false
