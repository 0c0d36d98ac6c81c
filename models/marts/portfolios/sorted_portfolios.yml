models:
  - name: sorted_portfolios
    description: >
      One row is a bucket of sorted portfolios in a period, for every region and axis. A bucket
      that holds nothing has no row. Where several loaded sets give one axis, a user's own comes
      first, then a one-way sort, then the two-way sort with most buckets.
    data_tests:
      - unique_key:
          name: sorted_portfolios_key
          arguments: {key: [region, axis, frequency, date, position]}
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
      - name: bucket
        data_type: int
        description: >
          The bucket's number in its file, which rises with the value. Firms with no dividend or
          no net issues are 0, and those with negative net issues are -1.
      - name: position
        data_type: int
        description: The bucket's place on the axis; 1 has the highest value.
      - name: ret
        data_type: double
        description: The period's value-weighted return, as a fraction.
      - name: weight
        data_type: double
        description: The bucket's share of the sort's market cap, at the start of the period.
      - name: n_stocks
        data_type: bigint
        description: Firms in the bucket. Only French's monthly files give it.
      - name: origin
        data_type: string
        description: one-way or two-way for French's sorts, and user for your own.
      - name: portfolio_set
        data_type: string
        description: The set of portfolios that the row comes from, such as "market_cap x value 5x5".

unit_tests:
  - name: own_portfolios_then_one_way_then_the_finest_two_way
    model: sorted_portfolios
    given:
      - input: ref('int_portfolio_buckets')
        format: csv
        rows: |
          region,frequency,axis,portfolio_set,origin,other_axis,last_position
          us,monthly,beta,french,one-way,,10
          us,monthly,beta,own,user,,3
          us,monthly,value,french,one-way,,10
          us,monthly,value,a 10x10,two-way,market_cap,10
          us,daily,value,a 2x3,two-way,market_cap,3
          us,daily,value,b 5x5,two-way,profitability,5
          us,daily,value,c 5x5,two-way,market_cap,5
          japan,monthly,value,a 2x3,two-way,market_cap,3
    expect:
      format: csv
      rows: |
        region,frequency,axis,portfolio_set
        us,monthly,beta,own
        us,monthly,value,french
        us,daily,value,c 5x5
        japan,monthly,value,a 2x3
