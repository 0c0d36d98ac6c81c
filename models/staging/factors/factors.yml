sources:
  - name: raw
    schema: "{{ 'raw' if target.type == 'duckdb' else target.schema ~ '_raw' }}"
    tables:
      - name: portfolios
        description: A sorted portfolio in a period, a provider's or a user's.
        columns:
          - {name: region, data_type: string}
          - {name: portfolio_set, data_type: string}
          - {name: origin, data_type: string}
          - {name: frequency, data_type: string}
          - {name: axis, data_type: string}
          - {name: second_axis, data_type: string}
          - {name: date, data_type: date}
          - {name: bucket, data_type: integer}
          - {name: second_bucket, data_type: integer}
          - {name: ret, data_type: double}
          - {name: n_firms, data_type: double}
          - {name: market_cap, data_type: double}
          - {name: provider, data_type: string}
          - {name: category, data_type: string}

models:
  - name: stg_portfolios
    description: One row is a sorted portfolio in a period, with its market cap at the period's start.
