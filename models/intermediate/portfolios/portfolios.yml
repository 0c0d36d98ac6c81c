models:
  - name: int_portfolio_holdings
    description: One row is a sorted portfolio in a period, with what it holds at the period's start.
  - name: int_portfolio_buckets
    description: >
      One row is a bucket of one axis of a set of portfolios, in a period in which it holds
      something. Several sets may give the same axis.

unit_tests:
  # Each portfolio triples on the first day. Only French's daily weights drift, and August has no caps.
  - name: daily_holdings_start_at_the_months_and_drift
    model: int_portfolio_holdings
    given:
      - input: ref('stg_portfolios')
        format: csv
        rows: |
          region,portfolio_set,origin,frequency,date,bucket,second_bucket,ret,market_cap
          us,value,one-way,monthly,1999-07-01,1,0,0.5,100
          us,value,one-way,daily,1999-07-01,1,0,2,
          us,value,one-way,daily,1999-07-02,1,0,0,
          us,value,one-way,daily,1999-08-02,1,0,0,
          japan,value,one-way,daily,1999-07-02,1,0,0,
          us,own,user,monthly,1999-07-01,1,0,0.5,5
          us,own,user,daily,1999-07-01,1,0,2,7
          us,own,user,daily,1999-07-02,1,0,0,8
          us,market_cap,one-way,monthly,1999-07-01,10,0,0.5,4
          us,market_cap,one-way,monthly,1999-07-01,9,0,0.5,0
    expect:
      format: csv
      rows: |
        portfolio_set,frequency,date,holding
        value,monthly,1999-07-01,100
        value,daily,1999-07-01,100
        value,daily,1999-07-02,300
        own,monthly,1999-07-01,5
        own,daily,1999-07-01,7
        own,daily,1999-07-02,8
        market_cap,monthly,1999-07-01,4

  # Big growth holds 4, big value 2 and small value 2. A lone US size decile is left out.
  - name: a_two_way_sort_gives_both_axes_highest_first
    model: int_portfolio_buckets
    given:
      - input: ref('int_portfolio_holdings')
        format: csv
        rows: |
          region,portfolio_set,frequency,axis,bucket,second_axis,second_bucket,ret,holding
          us,grid,monthly,market_cap,2,value,1,0.125,4
          us,grid,monthly,market_cap,2,value,3,0.5,2
          us,grid,monthly,market_cap,1,value,3,-0.25,2
          us,market_cap,monthly,market_cap,10,,0,0.5,1
    expect:
      format: csv
      rows: |
        axis,bucket,position,last_position,ret,weight
        market_cap,2,1,2,0.25,0.75
        market_cap,1,2,2,-0.25,0.25
        value,3,1,2,0.125,0.5
        value,1,2,2,0.125,0.5
