models:
  - name: int_stock_months
    description: One row is a stock in a month in which it has rows.
  - name: int_trailing_volumes
    description: One row is a stock at a month-end, with its mean value traded.
  - name: int_base_stocks
    description: One row is a base stock at a month-end, with its place on both screens.
  - name: int_members
    description: One row is a stock that may be bought in a month, being a member at the month-end before.

unit_tests:
  - name: month_compounds_total_returns_until_closed
    model: int_stock_months
    given:
      - input: ref('int_months')
        rows: [{month: 1999-03-01, first_date: 1999-03-29, month_end: 1999-03-31}]
      - input: ref('int_stock_days')
        format: csv
        rows: |
          stock_id,date,month,ret,retx,market_cap,is_delisting,growth_in_month
          1,1999-03-29,1999-03-01,0.5,0.25,10,false,1
          1,1999-03-30,1999-03-01,-0.5,-0.5,,true,1.25
          1,1999-03-31,1999-03-01,1,1,,false,0
          2,1999-03-31,1999-03-01,0.5,0.25,20,false,1
    expect:
      format: csv
      rows: |
        stock_id,month_end_cap,growth,compound_ret,has_first_day
        1,,0,-0.25,true
        2,20,1.25,0.5,false

  - name: adv_counts_zero_volume_and_skips_missing_volume
    model: int_trailing_volumes
    overrides: {vars: {adv_days: 3}}
    given:
      - input: ref('int_months')
        rows: [{month_end: 1999-03-04, last_day_number: 4}]
      - input: ref('int_calendar')
        format: sql
        rows: select unnest([1, 2, 3, 4]) as day_number, date '1999-02-28' + day_number as date
      - input: ref('int_stock_days')
        format: csv
        rows: |
          stock_id,date,dollar_volume
          1,1999-03-01,1000
          1,1999-03-02,10
          1,1999-03-03,
          1,1999-03-04,0
    expect:
      rows: [{stock_id: 1, adv: 5}]

  # 2 and 3 tie on cap, 1 and 2 on volume. 4 is a young NASDAQ stock, 5 has no volume, 6 is no
  # common stock and 7 has no cap.
  - name: ties_share_a_rank_and_young_nasdaq_stocks_are_deferred
    model: int_base_stocks
    overrides: {vars: {adv_days: 63}}
    given:
      - &march
        input: ref('int_months')
        rows: [{month: 1999-03-01, month_end: 1999-03-31, month_number: 1}]
      - input: ref('int_stock_months')
        format: csv
        rows: |
          stock_id,month,month_end_cap,n_volume_days
          1,1999-03-01,32,1
          2,1999-03-01,12,1
          3,1999-02-01,,60
          3,1999-03-01,12,3
          4,1999-03-01,6,62
          5,1999-03-01,2,0
          6,1999-03-01,100,1
          7,1999-03-01,,1
      - input: ref('int_month_end_listings')
        format: sql
        rows: >
          select unnest([1, 2, 3, 4, 5, 6, 7]) as stock_id, date '1999-03-31' as month_end,
          if(stock_id in (3, 4), 'nasdaq', 'nyse') as exchange, stock_id != 6 as is_eligible
      - input: ref('int_trailing_volumes')
        format: sql
        rows: select unnest([1, 2, 3, 4]) as stock_id, unnest([5, 5, 9, 1]) as adv, date '1999-03-31' as month_end
    expect:
      format: csv
      rows: |
        stock_id,cum_cap_share,liquidity_percentile,skips_liquidity_screen
        1,0.5,0,false
        2,0.875,0,false
        3,0.875,1,false
        4,0.96875,,true
        5,1,,false

  - name: panel_without_volume_has_no_liquidity_screen
    model: int_base_stocks
    given:
      - *march
      - input: ref('int_stock_months')
        rows: [{stock_id: 1, month: 1999-03-01, month_end_cap: 1, n_volume_days: 0}]
      - input: ref('int_month_end_listings')
        rows: [{stock_id: 1, month_end: 1999-03-31, is_eligible: true}]
      - {input: "ref('int_trailing_volumes')", rows: []}
    expect:
      rows: [{stock_id: 1, skips_liquidity_screen: true}]

  - name: members_serve_the_next_month_and_text_identifiers_rank_in_byte_order
    model: int_members
    given:
      - input: ref('int_months')
        rows: [{month_end: 1999-03-31, next_month: 1999-04-01}]
      - input: ref('universe')
        format: sql
        rows: >
          select unnest([1, 2, 3]) as stock_id, date '1999-03-31' as month_end, stock_id < 3 as is_member,
          'nyse' as exchange, 1 as market_cap
      - input: ref('stg_stock_labels')
        rows: [{stock_id: 1, text_identifier: a}, {stock_id: 2, text_identifier: B}]
    expect:
      rows: [{month: 1999-04-01, stock_id: 1, identifier_rank: 2}, {month: 1999-04-01, stock_id: 2, identifier_rank: 1}]
