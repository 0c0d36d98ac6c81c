data_tests:
  - name: portfolio_weights_sum_to_one
    description: >
      On a date, the sorted portfolios' weights are not positive or do not sum to one, or a return
      is missing. Look for a market cap too large to be real, fix the file and load it again.

  - name: portfolio_bridges_close
    description: >
      On a date, a bridge of sorted portfolios lacks a boundary or is not zero at both ends. Look
      for a return too large to be real, fix the file and load it again.

  - name: uncapped_portfolios_have_returns
    description: >
      A portfolio without a market cap has a return that is missing or below -100%. Check the units
      of its file, and load it again.
