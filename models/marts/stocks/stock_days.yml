models:
  - name: stock_days
    description: >
      One row is a stock on a trading day, whatever the vendor. A delisting is a row of its own,
      on the first trading day after the last trade. A monthly panel has no rows here.
    columns:
      - name: stock_id
        data_type: bigint
        description: "{{ doc('stock_id') }}"
      - name: date
        data_type: date
        description: "{{ doc('date') }}"
      - name: ret
        data_type: double
        description: The total return, as a fraction. If missing it is retx, and if both are, 0.
      - name: retx
        data_type: double
        description: The return without ordinary dividends. If missing it is ret.
      - name: market_cap
        data_type: double
        description: Closing market cap in the data's currency; null without a price.
      - name: dollar_volume
        data_type: double
        description: Price times shares traded, in the data's currency; null unless both are observed.
      - name: is_delisting
        data_type: boolean
        description: Whether this row carries the delisting return, after which the position is closed.
