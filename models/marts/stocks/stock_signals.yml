models:
  - name: stock_signals
    description: >
      One row is a stock at a month-end, with signals made from its own past. A signal is null where
      the stock has too few months, or the data cannot give it.
    columns:
      - name: stock_id
        data_type: bigint
        description: The stock. The table `stocks` has its name and identifier.
      - name: date
        data_type: date
        description: The month-end at which the signals are known. They can form the next month.
      - name: momentum
        data_type: double
        description: The compounded return of the 11 months before the latest. All are needed.
      - name: short_reversal
        data_type: double
        description: The latest month's return.
      - name: long_reversal
        data_type: double
        description: The compounded return of months 13 to 60 back, where the latest is 1. It needs 36 of them.
      - name: volatility
        data_type: double
        description: The sample standard deviation of the last 12 monthly returns. All are needed.
      - name: beta
        data_type: double
        description: The slope of the stock's returns on the monthly schedule's market over 60 months. It needs 24.
      - name: dividend_yield
        data_type: double
        description: The last 12 months' sum of (ret - retx) times the previous cap, over the latest cap. All are needed.
      - name: net_issues
        data_type: double
        description: The log growth of cap over 12 months, less the log of the compounded retx. Under 0.001 either way is 0.
      - name: turnover
        data_type: double
        description: The mean value traded (adv) over the market cap.
