models:
  - name: universe_coverage
    description: >
      One row is a month-end: how much of the base sample the screens keep.
    data_tests:
      - unique_key:
          name: universe_coverage_key
          arguments: {key: [month_end]}
    columns:
      - name: month_end
        data_type: date
        description: "{{ doc('month_end') }}"
      - name: n_base_stocks
        data_type: bigint
        description: Base stocks.
      - name: n_members
        data_type: bigint
        description: Members.
      - name: stocks_kept
        data_type: double
        description: Members as a share of base stocks.
      - name: cap_kept
        data_type: double
        description: The members' share of base market cap.
      - name: dollar_volume_kept
        data_type: double
        description: The members' share of base adv; null without volume.
      - name: n_entries
        data_type: bigint
        description: Members that were not members a month before.
      - name: n_exits
        data_type: bigint
        description: Members of a month before that no longer are, for any reason.
