models:
  - name: size_deciles
    description: >
      One row is a size decile on a month's first trading day. Stocks are sorted into deciles at
      formation, under every schedule but daily. With under ten stocks to set the breakpoints
      there are none.
    data_tests:
      - unique_key:
          name: size_deciles_key
          arguments: {key: [schedule, axis, month, decile]}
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
      - name: decile
        data_type: int
        description: "{{ doc('decile') }}"
      - name: n_stocks
        data_type: bigint
        description: Held stocks.
      - name: cap_share
        data_type: double
        description: The decile's share of the market.
      - name: effective_n_stocks
        data_type: double
        description: The inverse Herfindahl index of weights within the decile.
      - name: top_five_share
        data_type: double
        description: The share of the whole market in the decile's five largest holdings.
      - name: breakpoint_exchanges
        data_type: string
        description: The exchanges whose members set the breakpoints at formation, in lower case, or all.
