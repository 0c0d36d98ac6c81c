models:
  - name: stg_crsp_legacy__daily
    description: One row is a security on a day, in dollars and in the project's names.
  - name: stg_crsp_legacy__monthly
    description: The same in a month, dated on its last day.
  - name: stg_crsp_legacy__names
    description: One row is a spell, and whether the security may be bought during it.
  - name: stg_crsp_legacy__delistings
    description: One row is a real delisting, dated by the last trade.
  - name: stg_crsp_ciz__daily
    description: One row is a security on a day, or its delisting, in dollars and in the project's names.
  - name: stg_crsp_ciz__monthly
    description: The same in a month, dated on its last day.
  - name: stg_crsp_ciz__securities
    description: One row is a spell, and whether the security may be bought during it.
  - name: stg_crsp_ciz__delistings
    description: One row is a delisting, dated by the last trade.
  - name: stg_panel__daily
    description: One row is a stock on a day of a mapped panel, or its delisting.
  - name: stg_panel__monthly
    description: The same in a month, dated on its last day.
  - name: stg_stock_labels
    description: One row is a stock's label and name.
  - name: stg_characteristics
    description: One row is a value on a user's axis.
  - name: stg_factors
    description: One row is a factor in a period.

unit_tests:
  - name: legacy_midpoints_count_and_zeros_are_missing
    model: stg_crsp_legacy__daily
    given:
      - input: source('raw', 'crsp_legacy_daily')
        format: csv
        rows: |
          permno,prc,shrout,vol
          1,-20.5,4000000,0
          2,0,1000,100
          3,10,0,
    expect:
      format: csv
      rows: |
        stock_id,market_cap,dollar_volume
        1,82000000000,0
        2,,
        3,,

  - name: legacy_common_stock_on_three_exchanges_is_eligible
    model: stg_crsp_legacy__daily
    given:
      - input: source('raw', 'crsp_legacy_daily')
        format: csv
        rows: |
          permno,shrcd,exchcd
          1,10,1
          2,11,3
          3,12,2
          4,11,31
          5,11,4
          6,11,999
          7,73,999
    expect:
      format: csv
      rows: |
        stock_id,exchange,is_eligible
        1,nyse,true
        2,nasdaq,true
        3,amex,false
        4,,false
        5,,false
        6,,true
        7,,false

  - name: legacy_codes_under_200_are_no_delisting
    model: stg_crsp_legacy__delistings
    given:
      - input: source('raw', 'crsp_legacy_delistings')
        rows: [{permno: 1, dlstcd: 100}, {permno: 2, dlstcd: 233}, {permno: 3, dlstcd: 552}]
    expect:
      rows: [{stock_id: 2, is_performance_related: false}, {stock_id: 3, is_performance_related: true}]

  - name: ciz_eligibility_needs_all_eight_conditions
    model: stg_crsp_ciz__daily
    given:
      - input: source('raw', 'crsp_ciz_daily')
        format: csv
        rows: |
          permno,sharetype,securitytype,securitysubtype,usincflg,issuertype,primaryexch,conditionaltype,tradingstatusflg,dlycap
          1,NS,EQTY,COM,Y,ACOR,Q,RW,A,5
          2,AD,EQTY,COM,Y,CORP,N,RW,A,0
          3,NS,FUND,COM,Y,CORP,N,RW,A,
          4,NS,EQTY,UNK,Y,CORP,N,RW,A,
          5,NS,EQTY,COM,N,CORP,N,RW,A,
          6,NS,EQTY,COM,Y,REIT,N,RW,A,
          7,NS,EQTY,COM,Y,CORP,X,RW,A,
          8,NS,EQTY,COM,Y,CORP,N,NW,A,
          9,NS,EQTY,COM,Y,CORP,N,RW,H,
          10,*,EQTY,*,*,*,*,*,*,
          11,*,FUND,*,*,*,*,*,*,
    expect:
      format: csv
      rows: |
        stock_id,is_eligible,market_cap
        1,true,5000
        2,false,
        3,false,
        4,false,
        5,false,
        6,false,
        7,false,
        8,false,
        9,false,
        10,true,
        11,false,

  # 1 fell below the minimum price and 2 went over the counter. 3 moved to another exchange, 4 is
  # legacy code 585, 5 merged, and the export of 6 has no reasons.
  - name: ciz_drops_for_performance_are_those_of_legacy_codes_500_and_520_to_584
    model: stg_crsp_ciz__delistings
    given:
      - input: source('raw', 'crsp_ciz_delistings')
        format: csv
        rows: |
          permno,delactiontype,delreasontype
          1,GDR,LP
          2,GDR,MVOT
          3,GDR,MVNM
          4,GDR,PUBI
          5,MER,UNAV
          6,GDR,
    expect:
      format: csv
      rows: |
        stock_id,is_performance_related
        1,true
        2,true
        3,false
        4,false
        5,false
        6,true

  - name: legacy_monthly_volume_is_in_hundreds
    model: stg_crsp_legacy__monthly
    given:
      - input: source('raw', 'crsp_legacy_monthly')
        rows: [{permno: 1, prc: -2, vol: 3}]
    expect:
      rows: [{stock_id: 1, dollar_volume: 600}]

  - name: blank_eligibility_is_no
    model: stg_panel__daily
    given:
      - input: source('raw', 'panel_daily')
        rows: [{stock_id: 1, is_eligible: true}, {stock_id: 2, is_eligible: false}, {stock_id: 3}]
    expect:
      format: csv
      rows: |
        stock_id,is_eligible,is_classified
        1,true,true
        2,false,true
        3,false,false

  # `tidy` was loaded again with month-ends from May on. `news` has true dates.
  - name: a_characteristic_dated_on_the_first_is_known_at_the_months_end
    model: stg_characteristics
    given:
      - input: source('raw', 'characteristics')
        format: csv
        rows: |
          axis,date,value
          tidy,1999-04-01,1
          tidy,1999-05-31,2
          news,1999-04-01,3
          news,1999-05-12,4
          news,2000-01-01,5
          tidy,2000-01-01,6
    expect:
      format: csv
      rows: |
        axis_value,known_on
        1,1999-04-30
        2,1999-05-31
        3,1999-04-01
        4,1999-05-12
        5,2000-01-01
        6,2000-01-31
