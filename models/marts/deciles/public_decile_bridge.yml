models:
  - name: public_decile_bridge
    description: >
      One row is a boundary of French's size deciles in a period. It needs no stock data. Monthly
      rows treat the month as one period.
    data_tests:
      - unique_key:
          name: public_decile_bridge_key
          arguments: {key: [frequency, date, largest_deciles]}
    columns:
      - name: frequency
        data_type: string
        description: daily or monthly.
      - name: date
        data_type: date
        description: The trading day, or the month's first calendar day.
      - name: largest_deciles
        data_type: int
        description: "{{ doc('largest_deciles') }}"
      - name: realized_share
        data_type: double
        description: "{{ doc('realized_share') }}"
      - name: prefix_return
        data_type: double
        description: "{{ doc('prefix_return') }}"
      - name: bridge_return
        data_type: double
        description: "{{ doc('bridge_return') }}"
      - name: rank_area_return
        data_type: double
        description: "{{ doc('rank_area_return') }}"
      - name: market_return
        data_type: double
        description: "{{ doc('market_return') }}"
