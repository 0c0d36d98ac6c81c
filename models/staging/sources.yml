# `meta.dates` names the columns that say which year a changed row belongs to.
sources:
  - name: raw
    description: Views of the Parquet files that `capaxis load` wrote, made as each build starts.
    schema: "{{ 'raw' if target.type == 'duckdb' else target.schema ~ '_raw' }}"
    tables:
      - name: manifest
        description: One row on what is loaded.

      - name: crsp_legacy_daily
        description: A security on a trading day, in CRSP's legacy layout.
        columns:
          - {name: permno, data_type: bigint}
          - {name: date, data_type: date}
          - {name: shrcd, data_type: integer}
          - {name: exchcd, data_type: integer}
          - {name: prc, data_type: double}
          - {name: vol, data_type: double}
          - {name: shrout, data_type: double}
          - {name: ret, data_type: double}
          - {name: retx, data_type: double}

      - name: crsp_legacy_monthly
        description: A security's month in CRSP's legacy layout, dated on its last calendar day. Volume is in hundreds.
        columns:
          - {name: permno, data_type: bigint}
          - {name: date, data_type: date}
          - {name: shrcd, data_type: integer}
          - {name: exchcd, data_type: integer}
          - {name: prc, data_type: double}
          - {name: vol, data_type: double}
          - {name: shrout, data_type: double}
          - {name: ret, data_type: double}
          - {name: retx, data_type: double}

      - name: crsp_legacy_names
        description: A spell of a security's share and exchange codes.
        config: {meta: {dates: [namedt, nameendt]}}
        columns:
          - {name: permno, data_type: bigint}
          - {name: namedt, data_type: date}
          - {name: nameendt, data_type: date}
          - {name: shrcd, data_type: integer}
          - {name: exchcd, data_type: integer}

      - name: crsp_legacy_delistings
        description: A delisting event, dated by the last trade.
        config: {meta: {dates: [dlstdt]}}
        columns:
          - {name: permno, data_type: bigint}
          - {name: dlstdt, data_type: date}
          - {name: dlstcd, data_type: integer}
          - {name: dlret, data_type: double}
          - {name: dlretx, data_type: double}
          - {name: dlpdt, data_type: date}

      - name: crsp_ciz_daily
        description: A security on a trading day, in CRSP's CIZ layout.
        columns:
          - {name: permno, data_type: bigint}
          - {name: dlycaldt, data_type: date}
          - {name: dlydelflg, data_type: string}
          - {name: dlyprc, data_type: double}
          - {name: dlycap, data_type: double}
          - {name: shrout, data_type: double}
          - {name: dlyvol, data_type: double}
          - {name: dlyret, data_type: double}
          - {name: dlyretx, data_type: double}
          - {name: sharetype, data_type: string}
          - {name: securitytype, data_type: string}
          - {name: securitysubtype, data_type: string}
          - {name: usincflg, data_type: string}
          - {name: issuertype, data_type: string}
          - {name: primaryexch, data_type: string}
          - {name: conditionaltype, data_type: string}
          - {name: tradingstatusflg, data_type: string}

      - name: crsp_ciz_monthly
        description: A security's month in CRSP's CIZ layout, dated on its last calendar day.
        columns:
          - {name: permno, data_type: bigint}
          - {name: mthcaldt, data_type: date}
          - {name: mthdelflg, data_type: string}
          - {name: mthprc, data_type: double}
          - {name: mthcap, data_type: double}
          - {name: shrout, data_type: double}
          - {name: mthvol, data_type: double}
          - {name: mthret, data_type: double}
          - {name: mthretx, data_type: double}
          - {name: sharetype, data_type: string}
          - {name: securitytype, data_type: string}
          - {name: securitysubtype, data_type: string}
          - {name: usincflg, data_type: string}
          - {name: issuertype, data_type: string}
          - {name: primaryexch, data_type: string}
          - {name: conditionaltype, data_type: string}
          - {name: tradingstatusflg, data_type: string}

      - name: crsp_ciz_securities
        description: A spell of a security's classification.
        config: {meta: {dates: [secinfostartdt, secinfoenddt]}}
        columns:
          - {name: permno, data_type: bigint}
          - {name: secinfostartdt, data_type: date}
          - {name: secinfoenddt, data_type: date}
          - {name: sharetype, data_type: string}
          - {name: securitytype, data_type: string}
          - {name: securitysubtype, data_type: string}
          - {name: usincflg, data_type: string}
          - {name: issuertype, data_type: string}
          - {name: primaryexch, data_type: string}
          - {name: conditionaltype, data_type: string}
          - {name: tradingstatusflg, data_type: string}

      - name: crsp_ciz_delistings
        description: A delisting event, dated by the last trade.
        config: {meta: {dates: [delistingdt]}}
        columns:
          - {name: permno, data_type: bigint}
          - {name: delistingdt, data_type: date}
          - {name: delret, data_type: double}
          - {name: delactiontype, data_type: string}
          - {name: delreasontype, data_type: string}

      - name: panel_daily
        description: A stock on a day of a panel loaded with `--map`.
        columns:
          - {name: stock_id, data_type: bigint}
          - {name: date, data_type: date}
          - {name: ret, data_type: double}
          - {name: retx, data_type: double}
          - {name: market_cap, data_type: double}
          - {name: price, data_type: double}
          - {name: volume, data_type: double}
          - {name: exchange, data_type: string}
          - {name: is_eligible, data_type: boolean}
          - {name: is_delisting, data_type: boolean}

      - name: panel_monthly
        description: A stock's month in a panel loaded with `--map`, dated on its last calendar day.
        columns:
          - {name: stock_id, data_type: bigint}
          - {name: date, data_type: date}
          - {name: ret, data_type: double}
          - {name: retx, data_type: double}
          - {name: market_cap, data_type: double}
          - {name: price, data_type: double}
          - {name: volume, data_type: double}
          - {name: exchange, data_type: string}
          - {name: is_eligible, data_type: boolean}
          - {name: is_delisting, data_type: boolean}

      - name: stock_labels
        description: A stock's text identifier, ticker or name.
        columns:
          - {name: stock_id, data_type: bigint}
          - {name: label, data_type: string}
          - {name: is_identifier, data_type: boolean}
          - {name: name, data_type: string}
          - {name: label_date, data_type: date}
          - {name: name_date, data_type: date}

      - name: factors
        description: A factor's return in a period.
        columns:
          - {name: provider, data_type: string}
          - {name: frequency, data_type: string}
          - {name: date, data_type: date}
          - {name: factor, data_type: string}
          - {name: ret, data_type: double}
          - {name: is_theme, data_type: boolean}

      - name: characteristics
        description: A stock's value on a user's axis, dated when it became known.
        config: {meta: {dates: [date]}}
        columns:
          - {name: axis, data_type: string}
          - {name: identifier, data_type: string}
          - {name: date, data_type: date}
          - {name: value, data_type: double}
