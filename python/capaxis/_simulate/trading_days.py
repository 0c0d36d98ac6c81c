"""A calendar of about 252 trading days a year."""

import numpy as np
from numpy.typing import NDArray

_FIXED_HOLIDAYS = ("01-01", "06-19", "07-04", "12-25")
_FLOATING_HOLIDAYS = (  # the first such weekday on or after the date
    ("01-15", "Mon"),
    ("02-15", "Mon"),
    ("04-08", "Fri"),
    ("05-25", "Mon"),
    ("09-01", "Mon"),
    ("11-22", "Thu"),
)


def trading_days(year: int, month: int) -> NDArray[np.datetime64]:
    """The month's weekdays, less holidays like the NYSE's."""
    holidays = [np.datetime64(f"{year}-{day}") for day in _FIXED_HOLIDAYS] + [
        np.busday_offset(f"{year}-{day}", 0, roll="forward", weekmask=weekday)
        for day, weekday in _FLOATING_HOLIDAYS
    ]
    first = np.datetime64(f"{year}-{month:02}")
    days = np.arange(first, first + 1, dtype="datetime64[D]")
    return days[np.is_busday(days, holidays=holidays)]
