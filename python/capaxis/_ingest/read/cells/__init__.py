"""From cells to values: the one reading of numbers, dates and expressions that layouts share."""
