models:
  - name: bridge_monthly
    description: >
      One row is a grid point in a month, under both aggregations.
    data_tests:
      - unique_key:
          name: bridge_monthly_key
          arguments: {key: [schedule, axis, month, p]}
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
      - name: p
        data_type: double
        description: "{{ doc('p') }}"
      - name: bridge_return
        data_type: double
        description: "{{ doc('summed') }}"
      - name: compound_bridge_return
        data_type: double
        description: "{{ doc('compound') }}"
      - name: n_days
        data_type: bigint
        description: "{{ doc('n_days') }}"
      - name: is_complete
        data_type: boolean
        description: "{{ doc('is_complete') }}"
      - name: compound_realized_share
        data_type: double
        description: The prefix's share of the market at the start of the month.
