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
        description: >
          What results call the stock: its text identifier, else its ticker or name, else its number.
          With --map name=, it is the name followed by the identifier.
      - name: name
        data_type: string
        description: The company's latest name, if one was loaded.
      - name: identifier
        data_type: string
        description: The identifier in the loaded files, as text.
