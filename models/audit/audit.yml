models:
  - name: bridge_identities
    description: >
      One row is a day of one schedule's bridge, with the residual of each identity that it must
      satisfy. Data tests read this and not the bridge itself.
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
            condition: n_points = {{ var('grid_points') }} and abs(mean_p - 0.5) < 1e-12 and n_nulls = 0
            showing: n_points

  - name: axis_coverage
    description: One row is a formation on a user's axis, with the share of members' cap that has a value.

  - name: stale_exits
    description: >
      One row is a holding that left at a stale price, so that its later return or delisting counts
      nowhere. Its weight is that of the start of its last month.

  - name: findings
    description: >
      One row is a case of odd but possible data. `value` is the days of a gap, a share of the
      market, a return, or a count of stocks or rows. Results repeat those that `affects_results`.
