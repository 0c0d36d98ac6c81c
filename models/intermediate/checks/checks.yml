models:
  - name: int_suspect_days
    description: >
      One row is a stock's day, in or just before a month in which its returns and its cap may disagree.
  - name: int_contradictions
    description: One row is a case in which a stock's returns contradict its cap.
  - name: int_twin_classes
    description: One row is a month in which a member seems to carry the same company's cap as another.
  - name: int_currency_changes
    description: One row is a date on which nearly all stocks share one huge return.
  - name: int_endings
    description: One row is a year, with the stocks that end in it and how many of them have no delisting.

unit_tests:
  # Prices are divided by about 2 on the 1st. The 2nd is a crash as deep, and the 3rd a milder one.
  - name: a_new_currency_moves_all_stocks_alike_and_a_crash_does_not
    model: int_currency_changes
    overrides: {macros: {is_crsp: false, is_monthly_panel: false}}
    given:
      - input: ref('int_portfolio_days')
        format: sql
        rows: select make_date(1999, 2, unnest([1, 2, 3])) as date, unnest([-0.5, -0.5, -0.22]) as market_return
      - input: ref('int_stock_days')
        format: sql
        rows: >
          select date '1999-02-01' as date, unnest([-0.52, -0.51, -0.5, -0.49, 0.01]) as ret
          union all select date '1999-02-02', unnest([-0.8, -0.65, -0.5, -0.3, -0.1])
          union all select date '1999-02-03', unnest([-0.24, -0.23, -0.22, -0.21, -0.2])
    expect:
      rows: [{date: 1999-02-01, ret: -0.5}]
