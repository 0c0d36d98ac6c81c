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
        description: The dbt vars, as JSON.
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
