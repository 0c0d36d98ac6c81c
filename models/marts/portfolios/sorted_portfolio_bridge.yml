models:
  - name: sorted_portfolio_bridge
    description: >
      One row is a boundary between the buckets of `sorted_portfolios` in a period. It needs no
      stock data. Monthly rows treat the month as one period.
    data_tests:
      - unique_key:
          name: sorted_portfolio_bridge_key
          arguments: {key: [region, axis, frequency, date, n_buckets]}
    columns:
      - name: region
        data_type: string
        description: us, or one of French's other regions, such as developed or japan.
      - name: axis
        data_type: string
        description: What the portfolios are sorted on, such as value. Size is market_cap.
      - name: frequency
        data_type: string
        description: daily or monthly.
      - name: date
        data_type: date
        description: The trading day, or the month's first calendar day.
      - name: n_buckets
        data_type: int
        description: >
          How many buckets lie before the boundary, counted from the highest value. It runs from 0
          to the same number on every date; an empty bucket repeats the boundary before it.
      - name: realized_share
        data_type: double
        description: Those buckets' share of the sort's market cap.
      - name: prefix_return
        data_type: double
        description: Those buckets' weights times their returns, summed.
      - name: bridge_return
        data_type: double
        description: prefix_return less realized_share times market_return.
      - name: rank_area_return
        data_type: double
        description: "{{ doc('rank_area_return') }}"
      - name: market_return
        data_type: double
        description: The return of all the buckets together, which lack the firms that have no value.
      - name: origin
        data_type: string
        description: one-way or two-way for French's sorts, and user for your own.

unit_tests:
  # July's market return is 0.75 * 0.5 = 0.375. The second bucket is empty in July, the third in August.
  - name: an_empty_bucket_repeats_the_boundary_before_it
    model: sorted_portfolio_bridge
    given:
      - input: ref('sorted_portfolios')
        format: csv
        rows: |
          region,axis,frequency,origin,date,position,weight,ret
          us,value,monthly,user,1999-07-01,1,0.75,0.5
          us,value,monthly,user,1999-07-01,3,0.25,0
          us,value,monthly,user,1999-08-01,1,0.5,0
          us,value,monthly,user,1999-08-01,2,0.5,1
    expect:
      format: csv
      rows: |
        date,n_buckets,realized_share,prefix_return,bridge_return,rank_area_return,market_return
        1999-07-01,0,0,0,0,0.046875,0.375
        1999-07-01,1,0.75,0.375,0.09375,0.046875,0.375
        1999-07-01,2,0.75,0.375,0.09375,0.046875,0.375
        1999-07-01,3,1,0.375,0,0.046875,0.375
        1999-08-01,0,0,0,0,-0.125,0.5
        1999-08-01,1,0.5,0,-0.25,-0.125,0.5
        1999-08-01,2,1,0.5,0,-0.125,0.5
        1999-08-01,3,1,0.5,0,-0.125,0.5
