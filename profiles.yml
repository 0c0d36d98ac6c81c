capaxis:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      # `capaxis build` works on a draft, and renames it when every test has passed.
      path: "{{ env_var('_CAPAXIS_DRAFT', (env_var('CAPAXIS_WAREHOUSE', '') or 'warehouse') ~ '/capaxis.duckdb') }}"
      # Nothing else opens a draft. Plain dbt lets go of the file between models, and as it ends.
      keep_open: "{{ (env_var('_CAPAXIS_DRAFT', '') != '') | as_bool }}"
      threads: 2  # models at once; they share the limits below
      config_options:
        memory_limit: "{{ env_var('CAPAXIS_MEMORY', '') or '2GB' }}"
        threads: "{{ env_var('CAPAXIS_THREADS', '') or '2' }}"
        # A new file then opens in DuckDB 1.2 and later, which R has. `_store/engine.py` says the same.
        storage_compatibility_version: v1.2.0
        parquet_metadata_cache: true  # every batch looks at every raw file, and none ever changes
        autoinstall_known_extensions: false
        # Grouping before a join hashes every stock-day, and blocks the join's date filter.
        disabled_optimizers: partial_aggregate_pushdown

    # Needs the spark extra. Other settings come from spark-defaults.conf in $SPARK_CONF_DIR.
    spark:
      type: spark
      method: session
      host: unused
      schema: capaxis
      threads: 2
      server_side_parameters:
        spark.master: "{{ env_var('CAPAXIS_SPARK_MASTER', '') or 'local[*]' }}"
        spark.app.name: capaxis
        spark.ui.showConsoleProgress: "false"
        spark.sql.shuffle.partitions: "{{ env_var('CAPAXIS_SPARK_PARTITIONS', '') or '16' }}"
        # Tables are Parquet folders, and a build needs no metastore.
        spark.sql.catalogImplementation: in-memory
        spark.sql.legacy.allowNonEmptyLocationInCTAS: "true"
