models:
  - name: stocks
    description: >
      One row is a stock.
    data_tests:
      - unique_key:
          name: stocks_key
          arguments: {key: [stock_id]}
    columns:
      - name: stock_id
        data_type: bigint
        description: "{{ doc('stock_id') }}"
      - name: label
        data_type: string
        description: The text identifier, else the ticker or name if one was loaded, else the number.
