models:
  - name: int_factor_sorts
    description: One row is a stock bought into one of the portfolios behind a factor, at a formation.
  - name: int_factor_portfolios
    description: One row is such a portfolio on a day, or in a month of a monthly panel.
  - name: int_panel_factors
    description: One row is a factor made from the loaded stocks, in a period.

unit_tests:
  # Small earns 50% twice and big 25% twice: 2.25 - 1.5625 for the month, where the daily factor
  # compounded would give 0.5625. The momentum factor lacks three of its portfolios.
  - name: monthly_factor_is_the_difference_of_compounded_portfolios
    model: int_panel_factors
    overrides: {vars: {risk_free: bank}}
    given:
      - &calendar
        input: ref('int_calendar')
        rows: [{month: 1999-07-01}, {month: 1999-07-01}]
      - &months
        input: ref('int_months')
        rows: [{month: 1999-07-01, is_complete: true}]
      - &portfolios
        input: ref('int_factor_portfolios')
        format: csv
        rows: |
          factor,portfolio,loading,n_portfolios,date,ret
          smb,small,1,2,1999-07-01,0.5
          smb,small,1,2,1999-07-02,0.5
          smb,big,-1,2,1999-07-01,0.25
          smb,big,-1,2,1999-07-02,0.25
          mom,big high,0.5,4,1999-07-01,0.25
          mkt_rf,all,1,1,1999-07-01,0.5
          mkt_rf,all,1,1,1999-07-02,0.5
      - input: ref('stg_factors')
        format: csv
        rows: |
          provider,frequency,date,factor,ret
          bank,daily,1999-07-01,rf,0.125
          bank,monthly,1999-07-01,rf,0.25
          other,daily,1999-07-02,rf,0.25
    expect:
      format: csv
      rows: |
        frequency,date,factor,ret
        daily,1999-07-01,smb,0.25
        daily,1999-07-02,smb,0.25
        monthly,1999-07-01,smb,0.6875
        daily,1999-07-01,mkt_rf,0.375
        daily,1999-07-01,rf,0.125
        monthly,1999-07-01,mkt_rf,1
        monthly,1999-07-01,rf,0.25

  - name: users_own_provider_called_panel_is_left_alone
    model: int_panel_factors
    given:
      - *calendar
      - *months
      - *portfolios
      - input: ref('stg_factors')
        rows: [{provider: panel, frequency: daily, date: 1999-07-01, factor: quality, ret: 0.5}]
    expect:
      rows: []
