"""What each vendor's columns mean. A layout turns a table's cells into a raw table's rows."""
