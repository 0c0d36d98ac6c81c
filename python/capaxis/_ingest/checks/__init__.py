"""Can it be true? Checks of rows that are already in our columns."""
