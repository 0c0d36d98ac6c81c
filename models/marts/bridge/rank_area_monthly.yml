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

unit_tests:
  - name: rank_area_is_summed_and_the_market_compounded
    model: rank_area_monthly
    given:
      - input: ref('rank_area_daily')
        format: csv
        rows: |
          date,rank_area_return,market_return
          1999-07-01,0.25,0.5
          1999-07-02,0.5,0.5
      - input: ref('int_months')
        rows: [{month: 1999-07-01}]
      - {input: "ref('int_compound_cells')", rows: []}
      - {input: "ref('int_schedule_months')", rows: []}
    expect:
      rows: [{month: 1999-07-01, rank_area_return: 0.75, market_return: 1.25, n_days: 2}]
