models:
  - name: public_decile_bridge
    description: >
      One row is a boundary of French's size deciles in a period. It needs no stock data. Monthly
      rows treat the month as one period.
    data_tests:
      - unique_key:
          name: public_decile_bridge_key
          arguments: {key: [frequency, date, largest_deciles]}
    columns:
      - name: frequency
        data_type: string
        description: daily or monthly.
      - name: date
        data_type: date
        description: The trading day, or the month's first calendar day.
      - name: largest_deciles
        data_type: int
        description: "{{ doc('largest_deciles') }}"
      - name: realized_share
        data_type: double
        description: "{{ doc('realized_share') }}"
      - name: prefix_return
        data_type: double
        description: "{{ doc('prefix_return') }}"
      - name: bridge_return
        data_type: double
        description: "{{ doc('bridge_return') }}"
      - name: rank_area_return
        data_type: double
        description: "{{ doc('rank_area_return') }}"
      - name: market_return
        data_type: double
        description: "{{ doc('market_return') }}"

unit_tests:
  # The top decile is half of the market. It triples on the first day, so it is 3/4 on the second.
  - name: daily_weights_start_at_the_months_and_drift
    model: public_decile_bridge
    given:
      - input: ref('public_size_deciles')
        format: sql
        rows: >
          select date '1999-07-01' as month, unnest(range(1, 11)) as decile,
          case decile when 10 then 0.5e0 when 1 then 0.5 else 0 end as cap_share, 0e0 as ret
      - input: ref('stg_french__size_portfolios')
        format: sql
        rows: >
          select 'daily' as frequency, make_date(1999, 7, day) as date, decile, if(decile = 10, 2e0, 0) as ret
          from range(1, 3) as days (day), range(1, 11) as deciles (decile)
    expect:
      format: sql
      rows: >
        select frequency, date::date as date, k as largest_deciles,
        case k when 0 then 0 when 10 then 1 else share end as realized_share,
        if(k = 0, 0, market) as prefix_return, if(k in (0, 10), 0, bridge) as bridge_return,
        area as rank_area_return, market as market_return
        from range(11) as boundaries (k), (values
          ('monthly', '1999-07-01', 0.5, 0, 0, 0),
          ('daily', '1999-07-01', 0.5, 1, 0.5, 0.25),
          ('daily', '1999-07-02', 0.75, 1.5, 0.375, 0.1875)
        ) as periods (frequency, date, share, market, bridge, area)
