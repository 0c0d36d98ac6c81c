# A failing test prints its description, so each gives the cause and the fix.
data_tests:
  - name: no_thin_dates
    description: >
      A date has under half the rows of the dates around it. Stray rows add a false trading day,
      and at a month's end they empty the universe. Remove them (`--where` does that for a mapped
      panel) or supply the rest of that day, and load again with --mode replace. `capaxis undo` takes back the last load.

  - name: no_calendar_gaps
    description: >
      More than 14 days lie between two dates, or a month is missing from a monthly panel, and the
      returns in between would count nowhere. Load the missing dates, or load again with --allow-gaps.

  - name: stock_days_are_unique
    description: >
      A stock has two rows on one day, which `capaxis load` never writes. Load the files again
      into a new folder.

  - name: universe_has_members
    description: >
      A month-end has under two members. Look for one market cap in the wrong units, for a date
      with no caps or volumes, or for settings that screen out everything. Fix the file and load it again.

  - name: every_day_has_positions
    description: >
      On a day after the first formation, no held stock has a row. Identifiers may change there, or
      the members' rows are missing. Fix the file and load it again.

  - name: crsp_has_delistings
    description: >
      Most stocks that leave these CRSP data have no delisting return, which overstates small stocks'
      returns and can change a verdict. The usual filter on share type and exchange removes those rows.
      Export again with no filter and with the delisting columns, or load the delisting table too
      (dsedelist, msedelist or stkdelists). To go on without them, run
      `capaxis settings allow_missing_delistings=true` and build again.

  - name: odd_values
    description: Warns of data that are odd but possible. `audit.findings` lists every case.

  - name: settings_fit_the_data
    description: Warns of a setting that the data contradict.
