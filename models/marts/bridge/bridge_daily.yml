models:
  - name: bridge_daily
    description: >
      One row is a grid point on a day: the shortest prefix of whole stocks that reaches p,
      against equal exposure to the market.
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
      - name: p
        data_type: double
        description: "{{ doc('p') }}"
      - name: realized_share
        data_type: double
        description: "{{ doc('realized_share') }}"
      - name: prefix_return
        data_type: double
        description: "{{ doc('prefix_return') }}"
      - name: bridge_return
        data_type: double
        description: "{{ doc('bridge_return') }}"
      - name: boundary_stock_id
        data_type: bigint
        description: The last stock of the prefix; null at p = 0.
