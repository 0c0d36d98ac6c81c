models:
  - name: factors
    description: >
      One row is a factor in a period, as its provider distributes it, or made from the loaded stocks.
    data_tests:
      - unique_key:
          name: factors_key
          arguments: {key: [provider, frequency, factor, date]}
    columns:
      - name: provider
        data_type: string
        description: Whose factor it is, such as ff3, q5, panel, or a name given with --provider.
      - name: frequency
        data_type: string
        description: daily or monthly.
      - name: date
        data_type: date
        description: The trading day, or the month's first calendar day.
      - name: factor
        data_type: string
        description: A lower-case name such as mkt_rf, smb, eg or rf.
      - name: ret
        data_type: double
        description: The return, as a fraction.
      - name: is_theme
        data_type: boolean
        description: Whether this is one of Global Factor Data's themes, which average its factors.
      - name: is_from_stocks
        data_type: boolean
        description: Whether the build made this from the loaded stocks, as provider panel. False if it was loaded.
