models:
  - name: rank_area_monthly
    description: >
      One row is a month of one schedule's portfolio, under both aggregations.
    data_tests:
      - unique_key:
          name: rank_area_monthly_key
          arguments: {key: [schedule, axis, month]}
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
