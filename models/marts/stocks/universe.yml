models:
  - name: universe
    description: >
      One row is a base stock at a month-end: a common stock on NYSE, AMEX or NASDAQ with a market
      cap that day. Members may be bought from the next trading day.
    data_tests:
      - unique_key:
          name: universe_key
          arguments: {key: [month_end, stock_id]}
    columns:
      - name: month_end
        data_type: date
        description: "{{ doc('month_end') }}"
      - name: stock_id
        data_type: bigint
        description: "{{ doc('stock_id') }}"
      - name: market_cap
        data_type: double
        description: Closing market cap in dollars.
      - name: cum_cap_share
        data_type: double
        description: The share of base market cap in stocks at least this large, ties included.
      - name: adv
        data_type: double
        description: Mean dollar volume over the observed days among the last adv_days trading days.
      - name: liquidity_percentile
        data_type: double
        description: percent_rank by adv, from 0 to 1; null without an adv, or for a deferred NASDAQ stock.
      - name: is_member
        data_type: boolean
        description: Whether the stock passes both screens.
      - name: reason
        data_type: string
        description: entered, stayed, too_small or illiquid. Size is named first.
      - name: exchange
        data_type: string
        description: nyse, amex, nasdaq, or a mapped panel's own name in lower case.
