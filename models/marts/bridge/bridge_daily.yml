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

unit_tests:
  - name: boundary_stock_enters_whole_and_both_ends_close
    model: bridge_daily
    overrides: {vars: {grid_points: 3}}
    given:
      - input: ref('int_schedule_cells')
        format: csv
        rows: |
          date,first_point,last_point,realized_share,prefix_return,market_return
          1999-07-01,1,1,0.75,0.375,0.25
          1999-07-01,2,2,0.9999999999999999,0.2500000000000001,0.25
    expect:
      format: csv
      rows: |
        p,realized_share,bridge_return
        0,0,0
        0.5,0.75,0.1875
        1,1,0
