models:
  - name: factors
    description: >
      One row is a factor in a period, as its provider distributes it.
    data_tests:
      - unique_key:
          name: factors_key
          arguments: {key: [provider, frequency, factor, date]}
    columns:
      - name: provider
        data_type: string
        description: ff3, ff5, mom, q5, jkp, or the user's name.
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
