exposures:
  - name: diagnose
    type: analysis
    description: The paper's main table, from `capaxis diagnose`.
    owner: &owner {name: The capaxis maintainers}
    depends_on:
      - ref('bridge_daily')
      - ref('bridge_monthly')
      - ref('rank_area_daily')
      - ref('rank_area_monthly')
      - ref('factors')
      - ref('findings')
      - ref('build_info')

  - name: report
    type: dashboard
    description: The page, tables and figures of `capaxis report`.
    owner: *owner
    depends_on:
      - ref('bridge_daily')
      - ref('bridge_monthly')
      - ref('rank_area_daily')
      - ref('rank_area_monthly')
      - ref('universe_coverage')
      - ref('cap_shares')
      - ref('size_deciles')
      - ref('decile_bridge_daily')
      - ref('decile_bridge_monthly')
      - ref('public_size_deciles')
      - ref('public_decile_bridge')
      - ref('sorted_portfolios')
      - ref('sorted_portfolio_bridge')
      - ref('factors')
      - ref('bridge_identities')
      - ref('findings')
      - ref('build_info')
