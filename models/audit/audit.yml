models:
  - name: bridge_identities
    description: >
      One row is a day of one schedule's bridge, with the residual of each identity that it must
      satisfy. Data tests read this and not the bridge itself. For a monthly panel, a row is a month.
    data_tests:
      - holds_every_day:
          name: weights_sum_to_one
          description: &broken >
            An accounting identity fails. Look for returns or caps so large that they overflow;
            otherwise run `capaxis build --full-refresh`, and report a bug if it fails again.
          arguments: {condition: abs(weight_residual) <= 1e-10, showing: weight_residual}
      - holds_every_day:
          name: stocks_accumulate_in_order
          description: *broken
          arguments: {condition: is_in_order, showing: is_in_order}
      - holds_every_day:
          name: bridges_close_at_both_ends
          description: *broken
          arguments: {condition: closure_residual = 0, showing: closure_residual}
      - holds_every_day:
          name: prefix_and_tail_recombine
          description: *broken
          arguments: {condition: recombination_residual <= 1e-8, showing: recombination_residual}
      - holds_every_day:
          name: realized_share_reaches_p
          description: *broken
          arguments: {condition: min_share_excess between -2e-12 and 1, showing: min_share_excess}
      - holds_every_day:
          name: each_grid_point_appears_once
          description: *broken
          arguments:
            condition: n_points = {{ setting('grid_points') }} and abs(mean_p - 0.5) < 1e-12 and n_nulls = 0
            showing: n_points

  - name: axis_coverage
    description: >
      One row is a formation on a user's axis, with the share of members' cap that has a value, the
      share of that whose value another stock has too, the number of different values, and the name
      of the axis's factor.

  - name: stale_exits
    description: >
      One row is a holding that left at a stale price, so that its later return or delisting counts
      nowhere. Its weight is that of the start of its last month.

  - name: findings
    description: >
      One row is a case of odd but possible data. `value` is the days of a gap, a share of the
      market, a return, a change of cap, or a count of stocks or rows. Results repeat those that
      `affects_results`. Where a stock's returns contradict its cap, `weight` is its share of the market,
      and `size` is that times the return's error. Where `is_false_return`, results leave out the periods
      from `date` to `last_date`. A case with a `schedule` bears on that schedule alone, and one with
      `axes` on those axes, whose portfolios hold the stock.

  - name: contradictions
    description: One row is a month in which a stock's returns contradict its cap, with the weight held.

  - name: setting_conflicts
    description: One row is a setting that does not fit the data. The build and every result repeat it.

unit_tests:
  # Stock 1 is unpriced at the month's end and sold; 2 just stops; 3 delists; 4 is unpriced but held on.
  - name: exit_is_stale_only_if_the_position_neither_closes_nor_goes_on
    model: stale_exits
    given:
      - &months
        input: ref('int_months')
        format: csv
        rows: |
          month,month_end,next_month
          1999-07-01,1999-07-30,1999-08-01
          1999-08-01,1999-08-31,
      - input: ref('int_stock_months')
        format: csv
        rows: |
          stock_id,month,growth,is_priced_at_end
          1,1999-07-01,1,false
          1,1999-08-01,1,true
          2,1999-07-01,1,true
          3,1999-07-01,0,false
          4,1999-07-01,1,false
          4,1999-08-01,1,true
      - input: ref('int_schedule_months')
        format: sql
        rows: select 'quarterly' as schedule, date '1999-07-01' as formation_month, make_date(1999, unnest([7, 8]), 1) as month
      - input: ref('int_monthly_positions')
        format: sql
        rows: >
          select 'market_cap' as axis, date '1999-07-01' as formation_month, unnest([1, 2, 3, 4, 4]) as stock_id,
          make_date(1999, unnest([7, 7, 7, 7, 8]), 1) as month, stock_id as opening_holding
      - input: ref('int_compound_sums')
        rows: [{axis: market_cap, formation_month: 1999-07-01, month: 1999-07-01, holding: 16}]
    expect:
      rows: [{stock_id: 1, weight: 0.0625}, {stock_id: 2, weight: 0.125}]

  # Each input has one case just past its threshold, and one on it.
  - name: odd_values_are_found_past_their_thresholds
    model: findings
    overrides: {vars: {impute_delistings: true}}
    given:
      - *months
      - input: ref('int_calendar')
        rows: [{previous_date: 1999-07-01, date: 1999-07-15}, {previous_date: 1999-07-15, date: 1999-07-30}]
      - input: ref('int_base_stocks')
        format: csv
        rows: |
          month_end,stock_id,market_cap
          1999-07-30,1,5
          1999-07-30,2,3
          1999-08-31,1,4
          1999-08-31,2,4
      - input: ref('int_month_end_listings')
        format: csv
        rows: |
          month_end,stock_id,market_cap,is_classified
          1999-07-30,1,127,true
          1999-07-30,2,1,false
          1999-08-31,1,199,true
          1999-08-31,2,1,false
      - input: ref('stale_exits')
        rows: [{month: 1999-07-01, stock_id: 2, weight: 0.011}, {month: 1999-08-01, stock_id: 3, weight: 0.01}]
      - input: ref('int_stock_months')
        format: csv
        rows: |
          stock_id,month,growth,month_end_cap
          1,1999-07-01,1,1
          1,1999-08-01,1,101
          2,1999-07-01,1,1
          2,1999-08-01,2,200
      - input: ref('int_endings')
        rows: [{last_month_end: 1999-07-30, stock_id: 3, n_ended: 5, n_unexplained: 3}, {n_ended: 6, n_unexplained: 3}]
      - {input: "ref('int_currency_changes')", rows: []}
      - input: ref('int_delistings')
        rows: [{stock_id: 6, date: 1999-07-15, ret: 0, lacks_return_and_reason: true}]
      - input: ref('int_stock_days')
        rows: [{stock_id: 1, date: 1999-07-15, ret: 10.5}, {stock_id: 2, date: 1999-07-15, ret: 10}]
      - input: ref('int_vendor_rows')
        rows: [{layout: legacy, stock_id: 6, date: 1999-07-01}, {layout: legacy, stock_id: 6, date: 1999-07-15}]
      - {input: "ref('contradictions')", rows: []}
      - input: ref('int_legacy_delistings')
        rows: [{stock_id: 6, last_trade_date: 1999-07-01}]
      - {input: "ref('stocks')", rows: []}
    expect:
      format: csv
      rows: |
        finding,date,stock_id,value
        calendar_gaps,1999-07-30,,15
        dominant_stocks,1999-07-30,1,0.625
        unclassified_stocks,1999-07-30,2,0.0078125
        stale_exits,1999-07-30,2,0.011
        no_delistings,1999-07-30,3,3
        unknown_reasons,1999-07-15,6,0
        extreme_returns,1999-07-15,1,10.5
        extreme_cap_changes,1999-08-31,1,100
        rows_after_delisting,1999-07-15,6,1
