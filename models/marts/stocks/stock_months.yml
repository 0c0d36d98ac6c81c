models:
  - name: stock_months
    description: >
      One row is a stock in a month in which it has data, for a daily or a monthly panel.
    columns:
      - name: stock_id
        data_type: bigint
        description: The stock. The table `stocks` has its name and identifier.
      - name: month
        data_type: date
        description: The month's first calendar day.
      - name: month_end
        data_type: date
        description: The month's last trading day. In a monthly panel, its last calendar day.
      - name: ret
        data_type: double
        description: The month's total return, as a fraction, with any delisting return. A missing return counts as 0.
      - name: retx
        data_type: double
        description: The same without dividends.
      - name: market_cap
        data_type: double
        description: The market cap at the month-end, if the stock has one then.
      - name: adv
        data_type: double
        description: The mean value traded over the last 63 trading days (the setting adv_days).
      - name: is_member
        data_type: boolean
        description: Whether the stock is in the universe at the month-end.
      - name: is_complete
        data_type: boolean
        description: False if the data end before this month does.
