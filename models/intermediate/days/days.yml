models:
  - name: int_vendor_rows
    description: One row is a stock on a day, or in a month of a monthly panel, from whichever vendor.
  - name: int_loaded_dates
    description: One row is a date with at least one ordinary row, and the layout that holds it.
  - name: int_calendar
    description: One row is a trading day.
    data_tests:
      - unique_key: {name: int_calendar_key, arguments: {key: [date]}}
  - name: int_months
    description: One row is a month of the calendar.
  - name: int_legacy_delistings
    description: One row is a legacy delisting, moved to the first trading day after the last trade.
  - name: int_monthly_delistings
    description: One row is a stock's last month in a monthly panel, with its delisting return compounded in.
  - name: int_delistings
    description: One row is a delisting on the calendar, whichever table told of it.
  - name: int_stacked_days
    description: One row is a stock on a day. Nothing after this knows a vendor's returns.
  - name: int_stock_days
    description: >
      One row is a stock on a day, with what every schedule needs of its past: its growth since the
      month began (0 once closed), and its latest cap earlier in the month. A monthly panel has one
      row for each stock and month here, dated on the month's last day.
  - name: int_month_end_listings
    description: One row is a stock with a cap at a month-end, and whether it may be bought.
    data_tests:
      - mostly_classified:
          name: stocks_are_classified
          description: >
            Over a tenth of the stocks have no share or exchange code at a month-end, so there is no
            telling which are common stock. Load the names table (dsenames, or stksecurityinfohist for
            CIZ) of the same vintage, or export again with those columns.
          arguments: {layouts: [legacy, ciz]}
      - mostly_classified:
          name: eligibility_is_filled_in
          description: >
            Over a tenth of the stocks have a blank is_eligible at a month-end, so there is no telling
            which may be bought. Make is_eligible true or false on every row, and load again.
          arguments: {layouts: [panel]}

unit_tests:
  - name: only_ordinary_rows_make_a_trading_day
    model: int_loaded_dates
    given:
      - input: ref('int_vendor_rows')
        format: csv
        rows: |
          date,layout,is_blank,is_delisting
          1999-03-05,legacy,false,false
          1999-03-06,legacy,true,false
          1999-03-08,ciz,false,false
          1999-03-09,ciz,false,true
          1999-03-10,panel,false,true
    expect:
      rows: [{date: 1999-03-05, layout: legacy}, {date: 1999-03-08, layout: ciz}]

  - name: last_month_is_complete_when_only_a_weekend_remains
    model: int_months
    given:
      - input: ref('int_calendar')
        format: csv
        rows: |
          date,month
          2023-11-14,2023-11-01
          2023-11-15,2023-11-01
          2023-12-29,2023-12-01
    expect:
      rows: [{month_end: 2023-11-15, is_complete: true}, {month_end: 2023-12-29, is_complete: true}]

  - name: last_month_is_incomplete_while_a_weekday_remains
    model: int_months
    given:
      - input: ref('int_calendar')
        rows: [{date: 2023-12-28, month: 2023-12-01}]
    expect:
      rows: [{month_end: 2023-12-28, is_complete: false}]

  # 1 delists on a Friday, 2 on a Saturday, 3 again in CIZ, 4 at the seam only, 5 past the end.
  - name: legacy_delisting_follows_the_last_trade_and_crosses_the_seam_once
    model: int_legacy_delistings
    given:
      - input: ref('stg_crsp_legacy__daily')
        format: sql
        rows: select unnest([1, 2, 3, 4, 5]) as stock_id, date '1999-03-05' as date
      - input: ref('stg_crsp_ciz__daily')
        rows: [{stock_id: 3, date: 1999-03-09}]
      - input: ref('int_calendar')
        format: csv
        rows: |
          date,layout,previous_date,previous_layout
          1999-03-05,legacy,,
          1999-03-08,legacy,1999-03-05,legacy
          1999-03-09,ciz,1999-03-08,legacy
      - input: ref('stg_crsp_legacy__delistings')
        format: csv
        rows: |
          stock_id,last_trade_date
          1,1999-03-05
          2,1999-03-06
          3,1999-03-08
          4,1999-03-08
          5,1999-03-09
    expect:
      format: csv
      rows: |
        stock_id,date
        1,1999-03-08
        2,1999-03-08
        4,1999-03-09

  # 1 is in two tables, 2 is dated on a Saturday, 3 has no return, 4 falls past the end.
  # Only CIZ's table of delistings tells of 5, of 6, whose rows begin later, and of 7, which has none.
  - name: delisting_counts_once_and_a_missing_return_is_zero
    model: int_delistings
    overrides: {vars: {impute_delistings: false}}
    given: &delistings
      - input: ref('int_calendar')
        rows: [{date: 1999-03-08, previous_date: 1999-03-05, previous_layout: ciz}]
      - input: ref('int_vendor_rows')
        format: csv
        rows: |
          layout,stock_id,date,ret,is_delisting
          ciz,1,1999-03-05,0,false
          ciz,1,1999-03-08,0.25,true
          ciz,2,1999-03-06,-1,true
          ciz,4,1999-03-09,0.5,true
          ciz,5,1999-03-05,0,false
          ciz,6,1999-03-08,0,false
      - input: ref('stg_crsp_ciz__delistings')
        format: csv
        rows: |
          stock_id,last_trade_date,ret
          1,1999-03-05,0.25
          5,1999-03-05,-0.5
          6,1999-03-05,-0.5
          7,1999-03-05,-0.5
      - input: ref('int_legacy_delistings')
        rows: [{stock_id: 3, date: 1999-03-08, is_performance_related: true}]
      - {input: "ref('int_monthly_delistings')", rows: []}
    expect:
      format: csv
      rows: |
        stock_id,date,ret,retx
        1,1999-03-08,0.25,0.25
        2,1999-03-08,-1,-1
        3,1999-03-08,0,0
        5,1999-03-08,-0.5,-0.5

  - name: imputation_fills_only_missing_performance_related_returns
    model: int_delistings
    overrides: {vars: {impute_delistings: true}}
    given: *delistings
    expect:
      rows: [{stock_id: 1, ret: 0.25}, {stock_id: 2, ret: -1}, {stock_id: 3, ret: -0.3}, {stock_id: 5, ret: -0.5}]

  - name: missing_returns_are_filled_and_a_delisting_replaces_later_rows
    model: int_stacked_days
    given:
      - input: ref('int_calendar')
        rows: [{date: 1999-03-03}, {date: 1999-03-04}, {date: 1999-03-05}]
      - input: ref('int_vendor_rows')
        format: csv
        rows: |
          layout,is_delisting,stock_id,date,ret,retx
          legacy,false,1,1999-03-03,0.5,
          legacy,false,1,1999-03-04,,0.25
          legacy,false,1,1999-03-05,,
          legacy,false,2,1999-03-03,0.125,0
          legacy,false,2,1999-03-04,,
          legacy,false,2,1999-03-05,,
      - input: ref('int_legacy_delistings')
        rows: [{stock_id: 2, last_trade_date: 1999-03-03}]
      - input: ref('int_delistings')
        rows: [{stock_id: 2, date: 1999-03-04, ret: -0.5, retx: -0.5}]
    expect:
      format: csv
      rows: |
        stock_id,date,ret,retx,is_delisting
        1,1999-03-03,0.5,0.5,false
        1,1999-03-04,0.25,0.25,false
        1,1999-03-05,0,0,false
        2,1999-03-03,0.125,0,false
        2,1999-03-04,-0.5,-0.5,true

  - name: growth_uses_earlier_ex_dividend_returns_until_closed
    model: int_stock_days
    given:
      - input: ref('int_stacked_days')
        format: csv
        rows: |
          stock_id,date,month,ret,retx,market_cap,is_delisting
          1,1999-03-29,1999-03-01,0.75,0.5,30,false
          1,1999-03-30,1999-03-01,0,0,,false
          1,1999-03-31,1999-03-01,1,1,60,false
          1,1999-04-01,1999-04-01,0,0,60,false
          2,1999-03-29,1999-03-01,-1,-1,,false
          2,1999-03-30,1999-03-01,0,0,,false
          3,1999-03-29,1999-03-01,0.5,0.5,,true
          3,1999-03-30,1999-03-01,0,0,,false
    expect:
      format: csv
      rows: |
        stock_id,date,growth_in_month,prior_cap_in_month
        1,1999-03-29,1,
        1,1999-03-30,1.5,30
        1,1999-03-31,1.5,30
        1,1999-04-01,1,
        2,1999-03-29,1,
        2,1999-03-30,0,
        3,1999-03-29,1,
        3,1999-03-30,0,

  - name: spell_classifies_a_bare_row_on_both_its_end_dates
    model: int_month_end_listings
    given:
      - input: ref('int_months')
        rows: [{month_end: 1999-03-31}, {month_end: 1999-04-30}]
      - input: ref('int_vendor_rows')
        format: csv
        rows: |
          layout,stock_id,date,market_cap,is_classified
          legacy,1,1999-03-30,10,false
          legacy,1,1999-03-31,10,false
          legacy,1,1999-04-30,10,false
      - input: ref('stg_crsp_legacy__names')
        format: csv
        rows: |
          stock_id,first_date,last_date,is_eligible
          1,1990-01-02,1999-03-31,true
          1,1999-04-30,1999-12-31,false
      - {input: "ref('stg_crsp_ciz__securities')", rows: []}
    expect:
      rows: [{month_end: 1999-03-31, is_eligible: true}, {month_end: 1999-04-30, is_eligible: false}]

  - name: some_codes_classify_a_row_unless_a_spell_does
    model: int_month_end_listings
    given:
      - input: ref('int_months')
        rows: [{month_end: 1999-03-31}]
      - input: ref('int_vendor_rows')
        format: csv
        rows: |
          layout,stock_id,date,market_cap,is_eligible,is_classified
          legacy,1,1999-03-31,10,true,false
          legacy,2,1999-03-31,10,true,false
          legacy,3,1999-03-31,10,,false
      - input: ref('stg_crsp_legacy__names')
        rows: [{stock_id: 1, first_date: 1990-01-02, last_date: 1999-03-31, is_eligible: false}]
      - {input: "ref('stg_crsp_ciz__securities')", rows: []}
    expect:
      format: csv
      rows: |
        stock_id,is_eligible,is_classified
        1,false,true
        2,true,true
        3,,false

  # Both lose half before the last trade. Only 2 has a value from after it.
  - name: imputation_follows_a_return_that_is_only_a_part_of_the_month
    model: int_monthly_delistings
    overrides: {vars: {impute_delistings: true}, macros: {is_monthly_panel: true}}
    given:
      - input: ref('int_calendar')
        rows: [{date: 1999-03-31, layout: legacy}]
      - input: ref('int_vendor_rows')
        rows: [{layout: legacy, stock_id: 1, date: 1999-03-31}, {layout: legacy, stock_id: 2, date: 1999-03-31}]
      - input: ref('stg_crsp_legacy__delistings')
        format: csv
        rows: |
          stock_id,last_trade_date,ret,is_performance_related,is_part_month
          1,1999-03-12,-0.5,true,true
          2,1999-03-12,-0.5,true,false
      - {input: "ref('stg_crsp_ciz__delistings')", rows: []}
      - {input: "ref('stg_crsp_ciz__monthly')", rows: []}
    expect:
      rows: [{stock_id: 1, ret: -0.65}, {stock_id: 2, ret: -0.5}]

  # The spell of 1 ends on Friday 28 May, the last trading day. 2 changes class in the middle of May.
  - name: monthly_row_takes_the_last_spell_of_its_month
    model: int_month_end_listings
    overrides: {macros: {is_monthly_panel: true}}
    given:
      - input: ref('int_months')
        rows: [{month_end: 1999-05-31}]
      - input: ref('int_vendor_rows')
        format: csv
        rows: |
          layout,stock_id,date,market_cap,is_classified
          legacy,1,1999-05-31,10,false
          legacy,2,1999-05-31,10,false
      - input: ref('stg_crsp_legacy__names')
        format: csv
        rows: |
          stock_id,first_date,last_date,is_eligible
          1,1990-01-02,1999-05-28,true
          2,1990-01-02,1999-05-13,true
          2,1999-05-14,9999-12-31,false
      - {input: "ref('stg_crsp_ciz__securities')", rows: []}
    expect:
      rows: [{stock_id: 1, is_eligible: true}, {stock_id: 2, is_eligible: false}]

  # Legacy: 1 has both returns, 2 only DLRET and no row that month, 3 no DLRET, 4 a last row in the next
  # month, and 5 is not in the extract. CIZ: the row of 6 holds its delisting, and that of 7 lacks it.
  - name: monthly_delisting_is_compounded_into_the_last_row_once
    model: int_monthly_delistings
    overrides: {vars: {impute_delistings: false}, macros: {is_monthly_panel: true}}
    given:
      - input: ref('int_calendar')
        format: csv
        rows: |
          date,layout
          1999-03-31,legacy
          1999-04-30,legacy
          1999-05-31,ciz
      - input: ref('int_vendor_rows')
        format: csv
        rows: |
          layout,stock_id,date,ret,market_cap,is_delisting
          legacy,1,1999-03-31,0.5,10,false
          legacy,2,1999-03-31,0.5,10,false
          legacy,3,1999-03-31,0.5,,false
          legacy,4,1999-03-31,0.5,10,false
          legacy,4,1999-04-30,,,false
          ciz,6,1999-05-31,0.25,,true
          ciz,7,1999-05-31,0.5,,true
      - input: ref('stg_crsp_legacy__delistings')
        format: csv
        rows: |
          stock_id,last_trade_date,ret,is_performance_related
          1,1999-03-31,-0.5,true
          2,1999-04-12,-0.5,true
          3,1999-03-12,,true
          4,1999-03-31,-0.5,true
          5,1999-03-31,-0.5,true
      - input: ref('stg_crsp_ciz__delistings')
        rows: [{stock_id: 6, last_trade_date: 1999-05-12, ret: -0.5, is_performance_related: true}]
      - input: ref('stg_crsp_ciz__monthly')
        rows: [{stock_id: 7, date: 1999-05-31, lacks_delisting_return: true}]
    expect:
      format: csv
      rows: |
        stock_id,date,ret,lacks_return_and_reason
        1,1999-03-31,-0.25,false
        2,1999-04-30,-0.5,false
        3,1999-03-31,0.5,false
        4,1999-04-30,-0.5,false
        6,1999-05-31,0.25,false
        7,1999-05-31,0.5,true
