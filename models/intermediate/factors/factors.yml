models:
  - name: int_factor_sorts
    description: One row is a stock bought into one of the portfolios behind a factor, at a formation.
  - name: int_factor_portfolios
    description: One row is such a portfolio on a day, or in a month of a monthly panel.
  - name: int_risk_free
    description: The one row names the risk-free rate of the panel's market factor, if one is settled.
  - name: int_panel_factors
    description: One row is a factor made from the loaded stocks, in a period.

unit_tests:
  # Small earns 50% twice and big 25% twice: 2.25 - 1.5625 for the month, where the daily factor
  # compounded would give 0.5625. The momentum factor lacks three of its portfolios.
  - name: monthly_factor_is_the_difference_of_compounded_portfolios
    model: int_panel_factors
    overrides: {vars: {risk_free: null}}
    given:
      - &bank {input: "ref('int_risk_free')", rows: [{risk_free: bank}]}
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
      - *bank
      - *calendar
      - *months
      - *portfolios
      - input: ref('stg_factors')
        rows: [{provider: panel, frequency: daily, date: 1999-07-01, factor: quality, ret: 0.5}]
    expect:
      rows: []

  - name: constant_rate_is_divided_among_the_periods_of_a_year
    model: int_panel_factors
    overrides: {vars: {risk_free: 0.75, days_per_year: null}}
    given:
      - {input: "ref('int_risk_free')", rows: [{risk_free: "0.75"}]}
      - *calendar  # two days a month, and so 24 a year
      - *months
      - input: ref('int_factor_portfolios')
        rows:
          - {factor: mkt_rf, portfolio: all, loading: 1, n_portfolios: 1, date: 1999-07-01, ret: 0.5}
          - {factor: mkt_rf, portfolio: all, loading: 1, n_portfolios: 1, date: 1999-07-02, ret: 0}
      - {input: "ref('stg_factors')", rows: []}
    expect:
      format: csv
      rows: |
        frequency,factor,ret
        daily,rf,0.03125
        daily,rf,0.03125
        daily,mkt_rf,0.46875
        daily,mkt_rf,-0.03125
        monthly,rf,0.0625
        monthly,mkt_rf,0.4375

  - name: panel_takes_the_users_only_rate
    model: int_risk_free
    overrides: {vars: {risk_free: null}}
    given: &rates
      - input: ref('stg_factors')
        rows:
          - {provider: ff3, factor: rf}
          - {provider: q5, factor: rf}
          - {provider: japan_ff5, factor: rf}
          - {provider: china_ff3, factor: rf}
          - {provider: lab, factor: quality}
    expect: {rows: [{risk_free: china_ff3}]}

  - name: crsp_takes_frenchs_rate
    model: int_risk_free
    overrides: {vars: {risk_free: null}, macros: {is_crsp: true}}
    given: *rates
    expect: {rows: [{risk_free: ff3}]}

  - name: zero_is_an_answer
    model: int_risk_free
    overrides: {vars: {risk_free: 0}}
    given: *rates
    expect: {rows: [{risk_free: "0"}]}

  - name: two_rates_of_the_users_settle_nothing
    model: int_risk_free
    overrides: {vars: {risk_free: null}}
    given:
      - {input: "ref('stg_factors')", rows: [{provider: bank, factor: rf}, {provider: bills, factor: rf}]}
    expect: {rows: [{risk_free: null}]}
