models:
  - name: public_size_deciles
    description: >
      One row is one of Kenneth French's size deciles in a month in which all ten have a return
      and a size.
    data_tests:
      - unique_key:
          name: public_size_deciles_key
          arguments: {key: [month, decile]}
    columns:
      - name: month
        data_type: date
        description: "{{ doc('month') }}"
      - name: decile
        data_type: int
        description: "{{ doc('decile') }}"
      - name: n_stocks
        data_type: bigint
        description: Firms in the portfolio.
      - name: cap_share
        data_type: double
        description: Firms times average size, as a share of all ten.
      - name: ret
        data_type: double
        description: The month's value-weighted return.
