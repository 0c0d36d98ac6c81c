models:
  - name: build_info
    description: >
      The one row describes this build.
    columns:
      - name: format_version
        data_type: int
        description: The version of the warehouse format.
      - name: product_version
        data_type: string
        description: The version of capaxis that built it.
      - name: vars
        data_type: string
        description: The value of every setting in this build, as JSON.
      - name: input_checksums
        data_type: string
        description: A checksum of each raw file's rows, as JSON.
      - name: sources
        data_type: string
        description: The loaded files with their SHA-256, dates and vintages, as JSON.
      - name: load_warnings
        data_type: string
        description: Doubts that the loads raised, as JSON.
      - name: is_synthetic
        data_type: boolean
        description: Whether any input came from the simulator.
      - name: stock_rows_location
        data_type: string
        description: Null if stock-day rows are in this file; else snapshot, or their place in Spark.
      - name: is_finished
        data_type: boolean
        description: Whether every model and data test passed. Analyses refuse an unfinished build.
      - name: stored_settings
        data_type: string
        description: What `capaxis settings` had stored when the build began, as JSON.
      - name: one_off_vars
        data_type: string
        description: The settings that --vars gave for this build only, as JSON.
      - name: risk_free
        data_type: string
        description: >
          The provider whose rate panel.mkt_rf uses, or a constant rate a year. If it is null, no
          rate is settled, and panel.mkt_rf is the plain market return.

exposures:
  - name: warehouse
    type: application
    description: >
      The tables of capaxis itself are these and everything above them. Any other model is the
      user's own, and `build_info` says nothing of it.
    owner: {name: The capaxis maintainers}
    depends_on:
      - ref('bridge_daily')
      - ref('bridge_monthly')
      - ref('rank_area_daily')
      - ref('rank_area_monthly')
      - ref('build_info')
      - ref('decile_bridge_daily')
      - ref('decile_bridge_monthly')
      - ref('public_decile_bridge')
      - ref('public_size_deciles')
      - ref('size_deciles')
      - ref('sorted_portfolios')
      - ref('sorted_portfolio_bridge')
      - ref('uncapped_portfolios')
      - ref('factors')
      - ref('cap_shares')
      - ref('stock_days')
      - ref('stock_months')
      - ref('stock_signals')
      - ref('stocks')
      - ref('universe')
      - ref('universe_coverage')
      - ref('axis_coverage')
      - ref('bridge_identities')
      - ref('findings')
      - ref('stale_exits')
      - ref('contradictions')
      - ref('setting_conflicts')
      - ref('int_daily_weights')
      - ref('int_compound_weights')
