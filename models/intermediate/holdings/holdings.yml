models:
  - name: int_schedule_months
    description: One row is a schedule in a month, with the month in which its portfolio formed.
  - name: int_axes
    description: One row is a user's axis, with the name of its factor.
  - name: int_axis_values
    description: One row is a value on a user's axis, in a month that it may serve.
  - name: int_size_breakpoints
    description: One row is a month's nine size breakpoints. A month with under ten stocks to set them has none.
  - name: int_formation_ranks
    description: One row is a stock bought on a month's first trading day, with its rank on an axis.
  - name: int_monthly_positions
    description: One row is an open position as a month begins, on its formation's scale.
  - name: int_held_positions
    description: One row is a position on a day, in a portfolio that is held between formations.
  - name: int_reformed_positions
    description: One row is a position on a day, under the daily schedule.
  - name: int_compound_positions
    description: One row is a position on a month's first day, with its return over the month.
  - name: int_held_sums
    description: One row is a decile of a held portfolio on a day. Without deciles it is the whole portfolio.
  - name: int_reformed_sums
    description: One row is the daily schedule's portfolio on a day.
  - name: int_compound_sums
    description: One row is a decile of a portfolio on a month's first day.
  - name: int_schedule_positions
    description: One row is a position on a day, under each schedule.
  - name: int_daily_weights
    description: One row is a weight on a day. It is `cap_shares` without the sort, for sums over all days.
  - name: int_compound_weights
    description: One row is a weight on a month's first day, with the stock's return over the month.

unit_tests:
  - name: every_axis_has_a_factor_of_its_own_that_a_model_can_name
    model: int_axes
    given:
      - input: ref('stg_characteristics')
        format: sql
        rows: select unnest(['Noise', 'noise', 'noise_2', 'smb', 'smb_axis', 'B+M', 'b-m', 'size']) as axis
    expect:
      format: csv
      rows: |
        axis,factor
        noise,noise
        noise_2,noise_2
        Noise,noise_2_
        smb_axis,smb_axis
        smb,smb_axis_2
        B+M,b_m
        b-m,b-m
        size,size

  - name: schedules_form_at_the_start_of_their_periods_and_of_the_data
    model: int_schedule_months
    overrides: {vars: {schedules: [annual_jul, annual_jan, quarterly]}}
    given:
      - input: ref('int_months')
        format: csv
        rows: |
          month,month_number
          1999-04-01,1
          1999-05-01,2
          1999-07-01,3
          1999-12-01,4
          2000-01-01,5
    expect:
      format: csv
      rows: |
        schedule,month,formation_month
        annual_jul,1999-05-01,1999-05-01
        annual_jul,1999-07-01,1999-07-01
        annual_jul,1999-12-01,1999-07-01
        annual_jul,2000-01-01,1999-07-01
        annual_jan,1999-05-01,1999-05-01
        annual_jan,1999-07-01,1999-05-01
        annual_jan,1999-12-01,1999-05-01
        annual_jan,2000-01-01,2000-01-01
        quarterly,1999-05-01,1999-05-01
        quarterly,1999-07-01,1999-07-01
        quarterly,1999-12-01,1999-12-01
        quarterly,2000-01-01,2000-01-01

  - name: schedule_with_uneven_periods_forms_in_its_own_months
    model: int_schedule_months
    overrides: {macros: {built_schedules: [uneven], formation_months: {uneven: [1, 4, 10]}}}
    given:
      - input: ref('int_months')
        format: sql
        rows: >
          select unnest(range(1, 15)) as month_number,
          cast(date '1998-11-01' + to_months(month_number) as date) as month
    expect:
      format: csv
      rows: |
        month,formation_month
        1999-01-01,1999-01-01
        1999-02-01,1999-01-01
        1999-03-01,1999-01-01
        1999-04-01,1999-04-01
        1999-05-01,1999-04-01
        1999-06-01,1999-04-01
        1999-07-01,1999-04-01
        1999-08-01,1999-04-01
        1999-09-01,1999-04-01
        1999-10-01,1999-10-01
        1999-11-01,1999-10-01
        1999-12-01,1999-10-01
        2000-01-01,2000-01-01

  # On the axis, 1 is exactly 18 months old and 2 a day older. 3 has a newer value on the day itself.
  - name: formation_ranks_by_values_known_before_its_day
    model: int_formation_ranks
    given:
      - input: ref('int_months')
        rows: [{month: 1999-07-01, formation_date: 1999-07-01}]
      - {input: "ref('int_size_breakpoints')", rows: []}
      - input: ref('int_members')
        format: csv
        rows: |
          month,stock_id,market_cap,identifier_rank
          1999-07-01,1,10,2
          1999-07-01,2,10,1
          1999-07-01,3,30,3
      - input: ref('int_axis_values')
        format: csv
        rows: |
          axis,month,stock_id,axis_value,known_on,superseded_on
          value,1999-07-01,1,2,1998-01-01,9999-12-31
          value,1999-07-01,2,9,1997-12-31,9999-12-31
          value,1999-07-01,3,1,1999-06-30,1999-07-01
          value,1999-07-01,3,9,1999-07-01,9999-12-31
    expect:
      format: csv
      rows: |
        axis,stock_id,formation_rank,decile
        market_cap,3,1,
        market_cap,2,2,
        market_cap,1,3,
        value,1,1,
        value,3,2,

  # Eleven NYSE caps of 1 to 11 put the breakpoints at 2 to 10, whatever is on other exchanges. In
  # August the same stocks are all in Shanghai. In September only nine are on the NYSE.
  - name: breakpoints_are_the_nyse_members_or_else_everyones
    model: int_size_breakpoints
    overrides: {vars: {breakpoint_exchanges: null}}
    given: &three_months
      - input: ref('int_members')
        format: sql
        rows: >
          select make_date(1999, number, 1) as month, cast(cap as double) as market_cap,
          if(number = 8 or cap > if(number = 7, 11, 9), 'sse', 'nyse') as exchange
          from range(7, 10) as months (number), range(1, 22) as caps (cap)
    expect:
      format: csv
      rows: |
        month,breakpoint_5,breakpoint_exchanges
        1999-07-01,6,nyse
        1999-08-01,11,all

  - name: breakpoints_follow_the_setting
    model: int_size_breakpoints
    overrides: {vars: {breakpoint_exchanges: [sse]}}
    given: *three_months
    expect:
      format: csv
      rows: |
        month,breakpoint_5,breakpoint_exchanges
        1999-07-01,16.5,sse
        1999-08-01,11,sse
        1999-09-01,15.5,sse

  - name: stock_on_a_breakpoint_falls_in_the_lower_decile
    model: int_formation_ranks
    given:
      - input: ref('int_months')
        rows: [{month: 1999-07-01, formation_date: 1999-07-01}]
      - {input: "ref('int_axis_values')", rows: []}
      - input: ref('int_size_breakpoints')
        format: csv
        rows: |
          month,breakpoint_1,breakpoint_2,breakpoint_3,breakpoint_4,breakpoint_5,breakpoint_6,breakpoint_7,breakpoint_8,breakpoint_9
          1999-07-01,2,3,4,5,6,7,8,9,10
      - input: ref('int_members')
        format: csv
        rows: |
          month,stock_id,market_cap
          1999-07-01,1,2
          1999-07-01,2,2.5
          1999-07-01,3,10
          1999-07-01,4,11
    expect:
      rows: [{stock_id: 1, decile: 1}, {stock_id: 2, decile: 2}, {stock_id: 3, decile: 9}, {stock_id: 4, decile: 10}]

  - name: position_resumes_after_missing_rows_but_not_after_closing
    model: int_monthly_positions
    given:
      - input: ref('int_schedule_months')
        format: sql
        rows: select date '1999-07-01' as formation_month, make_date(1999, unnest([7, 8, 9]), 1) as month
      - input: ref('int_formation_ranks')
        rows:
          - {formation_month: 1999-07-01, stock_id: 1, formation_cap: 10}
          - {formation_month: 1999-07-01, stock_id: 2, formation_cap: 4}
      - input: ref('int_stock_months')
        format: csv
        rows: |
          stock_id,month,growth
          1,1999-07-01,1.5
          1,1999-09-01,2
          2,1999-07-01,0
          2,1999-08-01,1
    expect:
      format: csv
      rows: |
        stock_id,month,opening_holding
        1,1999-07-01,10
        1,1999-09-01,15
        2,1999-07-01,4

  - name: daily_schedule_buys_open_members_at_their_latest_cap
    model: int_reformed_positions
    overrides: {vars: {schedules: [daily]}}
    given:
      - {input: "ref('int_axis_values')", rows: []}
      - input: ref('int_members')
        rows: [{month: 1999-07-01, stock_id: 1, market_cap: 10}]
      - input: ref('int_stock_days')
        format: csv
        rows: |
          stock_id,month,date,growth_in_month,prior_cap_in_month
          1,1999-07-01,1999-07-01,1,
          1,1999-07-01,1999-07-02,1.25,16
          1,1999-07-01,1999-07-06,0,16
          2,1999-07-01,1999-07-01,1,
    expect:
      rows: [{date: 1999-07-01, stock_id: 1, holding: 10}, {date: 1999-07-02, stock_id: 1, holding: 16}]

  - name: compound_month_holds_the_stocks_of_its_first_day
    model: int_compound_positions
    given:
      - input: ref('int_monthly_positions')
        rows: [{month: 1999-07-01, stock_id: 1, opening_holding: 10}, {month: 1999-07-01, stock_id: 2}]
      - input: ref('int_stock_months')
        rows:
          - {month: 1999-07-01, stock_id: 1, has_first_day: true, compound_ret: 0.5}
          - {month: 1999-07-01, stock_id: 2, has_first_day: false}
    expect:
      rows: [{stock_id: 1, holding: 10, ret: 0.5}]
