models:
  - name: universe
    description: >
      One row is a base stock at a month-end: one that is eligible and has a market cap
      that day. Members may be bought from the next trading day.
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
        description: Closing market cap in the data's currency.
      - name: cum_cap_share
        data_type: double
        description: The share of base market cap in stocks at least this large, ties included.
      - name: adv
        data_type: double
        description: >
          Mean price times volume, over the observed days among the last adv_days trading days.
          In a monthly panel it is the mean month's, over the last three.
      - name: liquidity_percentile
        data_type: double
        description: percent_rank by adv, from 0 to 1; null without an adv, or while the screen is deferred.
      - name: is_member
        data_type: boolean
        description: Whether the stock passes both screens.
      - name: reason
        data_type: string
        description: entered, stayed, too_small or illiquid. Size is named first.
      - name: exchange
        data_type: string
        description: The exchange's name in lower case; null if none was loaded.

unit_tests:
  # Stock 1 enters on the line, stays on the line, leaves, and cannot return from inside the band.
  # Stock 2 does the same on liquidity. Stock 3 misses a month, and so must enter anew.
  - name: entry_is_stricter_than_exit
    model: universe
    overrides: {vars: {cap_entry: 0.995, cap_exit: 0.999, liquidity_entry: 0.05, liquidity_exit: 0.025}}
    given:
      - input: ref('int_base_stocks')
        format: csv
        rows: |
          stock_id,month_end,month_number,cum_cap_share,liquidity_percentile,skips_liquidity_screen
          1,1999-01-29,1,0.9950000000005,,true
          1,1999-02-26,2,0.9990000000005,,true
          1,1999-03-31,3,0.9991,,true
          1,1999-04-30,4,0.9951,,true
          2,1999-01-29,1,0.5,0.0499999999995,false
          2,1999-02-26,2,0.997,0.0249999999995,false
          2,1999-03-31,3,0.997,0.0249,false
          2,1999-04-30,4,0.5,0.0499,false
          3,1999-01-29,1,0.5,0.5,false
          3,1999-03-31,3,0.997,0.01,false
          4,1999-01-29,1,0.5,,false
    expect:
      format: csv
      rows: |
        stock_id,month_end,is_member,reason
        1,1999-01-29,true,entered
        1,1999-02-26,true,stayed
        1,1999-03-31,false,too_small
        1,1999-04-30,false,too_small
        2,1999-01-29,true,entered
        2,1999-02-26,true,stayed
        2,1999-03-31,false,illiquid
        2,1999-04-30,false,illiquid
        3,1999-01-29,true,entered
        3,1999-03-31,false,too_small
        4,1999-01-29,false,illiquid
