models:
  - name: cap_shares
    description: >
      One row is a held stock on a day, with its place on the axis. This view sorts each day that
      it returns, so filter on date.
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
      - name: stock_id
        data_type: bigint
        description: "{{ doc('stock_id') }}"
      - name: axis_rank
        data_type: bigint
        description: The place among the day's holdings, from 1, in the order fixed at formation.
      - name: weight
        data_type: double
        description: The share of the portfolio at the start of the day.
      - name: cum_share
        data_type: double
        description: The sum of weights up to and including this stock.
      - name: mid_share
        data_type: double
        description: cum_share less half the weight.
      - name: ret
        data_type: double
        description: The day's total return.
