models:
  - name: uncapped_portfolios
    description: >
      One row is a sorted portfolio that has no market cap, in a period in which it has a return.
      Where several loaded sets give one axis, a user's own comes first, then a one-way sort, then
      the one with most buckets.
    data_tests:
      - unique_key:
          name: uncapped_portfolios_key
          arguments: {key: [region, axis, frequency, date, position, second_bucket]}
    columns:
      - name: region
        data_type: string
        description: us, or the region that was given to `load`.
      - name: axis
        data_type: string
        description: What the portfolios are sorted on, such as bm.
      - name: frequency
        data_type: string
        description: daily or monthly.
      - name: date
        data_type: date
        description: The trading day, or the month's first calendar day.
      - name: bucket
        data_type: int
        description: The bucket's number in its file, which rises with the value.
      - name: position
        data_type: int
        description: The bucket's place on the axis; 1 has the highest value.
      - name: second_bucket
        data_type: int
        description: The size group in a two-way sort, 1 the smallest. It is 0 in a one-way sort.
      - name: ret
        data_type: double
        description: The period's total return, as a fraction.
      - name: n_stocks
        data_type: int
        description: Firms in the portfolio, if its file gives them.
      - name: is_complete
        data_type: boolean
        description: Whether every portfolio of the sort has a return in this period.
      - name: provider
        data_type: string
        description: global-q, osap (Open Source Asset Pricing), or user for your own.
      - name: category
        data_type: string
        description: The provider's kind of anomaly, such as momentum, if it gives one.
      - name: origin
        data_type: string
        description: one-way or two-way for a provider's sorts, and user for your own.
      - name: portfolio_set
        data_type: string
        description: The set of portfolios that the row comes from.

unit_tests:
  # bm has a one-way sort, which wins. roe has a two-way one, which lacks a portfolio in August.
  # French's daily rows have no caps either, but take them from his monthly file.
  - name: sets_without_caps_are_chosen_and_ordered
    model: uncapped_portfolios
    given:
      - input: ref('stg_portfolios')
        format: csv
        rows: |
          region,frequency,provider,portfolio_set,origin,axis,date,bucket,second_bucket,market_cap
          us,monthly,global-q,bm,one-way,bm,1999-07-01,1,0,
          us,monthly,global-q,me_bm,two-way,bm,1999-07-01,1,1,
          us,monthly,global-q,me_bm,two-way,bm,1999-07-01,2,1,
          us,monthly,global-q,me_roe,two-way,roe,1999-07-01,1,1,
          us,monthly,global-q,me_roe,two-way,roe,1999-07-01,5,1,
          us,monthly,global-q,me_roe,two-way,roe,1999-07-01,5,2,
          us,monthly,global-q,me_roe,two-way,roe,1999-08-01,1,1,
          us,daily,french,value,one-way,value,1999-07-01,1,0,
          us,monthly,user,own,user,own,1999-07-01,1,0,5
          us,monthly,user,own,user,own,1999-07-01,2,0,
    expect:
      format: csv
      rows: |
        portfolio_set,date,position,second_bucket,is_complete
        bm,1999-07-01,1,0,true
        me_roe,1999-07-01,2,1,true
        me_roe,1999-07-01,1,1,true
        me_roe,1999-07-01,1,2,true
        me_roe,1999-08-01,2,1,false
