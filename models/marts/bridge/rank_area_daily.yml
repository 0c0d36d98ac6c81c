models:
  - name: rank_area_daily
    description: >
      One row is a day of one schedule's portfolio. The monthly schedule's market return is the
      paper's cMKT.
    data_tests:
      - unique_key:
          name: rank_area_daily_key
          arguments: {key: [schedule, axis, date]}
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
      - name: rank_area_return
        data_type: double
        description: "{{ doc('rank_area_return') }}"
      - name: market_return
        data_type: double
        description: "{{ doc('market_return') }}"
      - name: n_stocks
        data_type: bigint
        description: Held stocks with a row that day.
