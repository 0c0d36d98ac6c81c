models:
  - name: int_held_cells
    description: One row is a run of grid points that share a prefix, in a held portfolio on a day.
  - name: int_reformed_cells
    description: The same under the daily schedule.
  - name: int_compound_cells
    description: The same with a month as one period.
  - name: int_schedule_cells
    description: One row is a run of grid points on a day, under each schedule. In a monthly panel, in a month.
  - name: int_portfolio_days
    description: One row is a schedule's whole portfolio on a day, or in a month of a monthly panel.

unit_tests:
  # Weights are 1/2, 1/4, 1/8 and 1/8, and p is 0, 1/4, 1/2, 3/4 and 1. The first stock crosses two
  # points, and reaches the second exactly.
  - name: prefix_ends_at_the_first_stock_that_reaches_p
    model: int_reformed_cells
    overrides: {vars: {grid_points: 5}}
    given:
      - {input: "ref('int_held_sums')", rows: []}
      - input: ref('int_reformed_sums')
        rows: [{axis: market_cap, month: 1999-07-01, date: 1999-07-01, holding: 8, holding_times_ret: 2.5}]
      - input: ref('int_reformed_positions')
        format: sql
        rows: >
          select 'market_cap' as axis, date '1999-07-01' as month, month as date,
          unnest([4, 3, 2, 1]) as stock_id, stock_id as identifier_rank,
          unnest([1e0, 1, 2, 4]) as holding, holding as axis_value, unnest([0, 1, -0.25e0, 0.5]) as ret
    expect:
      format: csv
      rows: |
        first_point,last_point,boundary_stock_id,realized_share,prefix_return,tail_return,rank_area_contribution
        1,2,1,0.5,0.25,0.0625,0.0625
        3,3,2,0.75,0.1875,0.125,0.0078125
        4,4,4,1,0.3125,0,-0.0390625

  # The first two stocks are tied, and earn (4 * 0.5 - 4 * 0.25) / 8 = 0.125 together.
  - name: tied_stocks_earn_their_groups_return
    model: int_compound_cells
    overrides: {vars: {grid_points: 5}, macros: {has_own_axes: true}}
    given:
      - input: ref('int_compound_sums')
        rows: [{axis: dummy, formation_month: 1999-07-01, month: 1999-07-01, holding: 16, holding_times_ret: 9}]
      - input: ref('int_compound_positions')
        format: csv
        rows: |
          axis,formation_month,month,stock_id,formation_rank,tied_value,holding,ret
          dummy,1999-07-01,1999-07-01,1,1,1,4,0.5
          dummy,1999-07-01,1999-07-01,2,2,1,4,-0.25
          dummy,1999-07-01,1999-07-01,3,3,,8,1
    expect:
      format: csv
      rows: |
        realized_share,prefix_return
        0.25,0.03125
        0.5,0.0625
        1,0.5625
