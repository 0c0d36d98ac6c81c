models:
  - name: decile_bridge_monthly
    description: >
      One row is a decile boundary in a month, under both aggregations.
    data_tests:
      - unique_key:
          name: decile_bridge_monthly_key
          arguments: {key: [schedule, axis, month, largest_deciles]}
    columns:
      - name: schedule
        data_type: string
        description: "{{ doc('schedule') }}"
      - name: axis
        data_type: string
        description: "{{ doc('axis') }}"
      - name: month
        data_type: date
        description: "{{ doc('month') }}"
      - name: largest_deciles
        data_type: int
        description: "{{ doc('largest_deciles') }}"
      - name: realized_share
        data_type: double
        description: The mean of the month's daily shares. Null for a monthly panel.
      - name: compound_realized_share
        data_type: double
        description: The share on the month's first trading day.
      - name: bridge_return
        data_type: double
        description: "{{ doc('summed') }}"
      - name: compound_bridge_return
        data_type: double
        description: "{{ doc('compound') }}"
      - name: rank_area_return
        data_type: double
        description: "{{ doc('summed') }}"
      - name: compound_rank_area_return
        data_type: double
        description: "{{ doc('compound') }}"
      - name: market_return
        data_type: double
        description: "{{ doc('compounded_market_return') }}"
      - name: compound_market_return
        data_type: double
        description: "{{ doc('compound') }}"
      - name: n_days
        data_type: bigint
        description: "{{ doc('n_days') }}"
      - name: is_complete
        data_type: boolean
        description: "{{ doc('is_complete') }}"
