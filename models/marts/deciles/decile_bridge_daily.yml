models:
  - name: decile_bridge_daily
    description: >
      One row is a decile boundary on a day, with the ten deciles taken as ten stocks. The rank-
      area and market returns repeat on a day's eleven rows.
    data_tests:
      - unique_key:
          name: decile_bridge_daily_key
          arguments: {key: [schedule, axis, date, largest_deciles]}
    columns:
      - name: schedule
        data_type: string
        description: "{{ doc('schedule') }}"
      - name: axis
        data_type: string
        description: "{{ doc('axis') }}"
      - name: date
        data_type: date
        description: "{{ doc('date') }}"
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
