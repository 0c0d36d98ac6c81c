# A failing test prints its description, so each gives the cause and the mend.
data_tests:
  - name: no_thin_dates
    description: >
      A date has under half the rows of the dates around it. Stray rows add a false trading day,
      and at a month's end they empty the universe. Remove them (`--where` does that for a mapped
      panel) or supply the rest of that day, and load again. `capaxis undo` takes back the last load.

  - name: no_calendar_gaps
    description: >
      More than 14 days lie between two dates, and the returns in between would count nowhere.
      Load the missing dates, or load again with --allow-gaps.

  - name: stocks_are_classified
    description: >
      Over a tenth of the stocks have no share or exchange code at a month-end, so there is no
      telling which are common stock. Load the names table (dsenames, or stksecurityinfohist for
      CIZ) of the same vintage, or export again with those columns. In a mapped panel, make
      is_eligible true or false on every row.

  - name: stock_days_are_unique
    description: >
      A stock has two rows on one day, which `capaxis load` never writes. Load the files again
      into a new folder.

  - name: universe_has_members
    description: >
      A month-end has under two members. Look for one market cap in the wrong units, for a date
      with no caps or volumes, or for vars that screen out everything. Mend the file and load it again.

  - name: every_day_has_positions
    description: >
      On a day after the first formation, no held stock has a row. Identifiers may change there, or
      the members' rows are missing. Mend the file and load it again.

  - name: odd_values
    description: Warns of data that are odd but possible. `audit.findings` lists every case.
