"""The dates that a user asks for, and the length of a year."""

import calendar
import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis.errors import InputError

DateLike = str | int | datetime.date

US_DAYS_PER_YEAR = 252  # the paper's
_DATE = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?|(\d\d)(\d\d)?)?", re.ASCII)


@dataclass(frozen=True)
class Period:
    """From ``first`` to ``last``, inclusive."""

    first: datetime.date = datetime.date.min
    last: datetime.date = datetime.date.max

    @classmethod
    def between(cls, start: DateLike | None, end: DateLike | None) -> "Period":
        """Each bound is a year, a month or a day, and all of it counts."""
        first = cls.first if start is None else _span(start).first
        last = cls.last if end is None else _span(end).last
        if first > last:
            raise InputError(f"The start, {start}, is after the end, {end}. Swap them.")
        return cls(first, last)

    @classmethod
    def spanning(cls, dates: pd.DatetimeIndex, frequency: str) -> "Period":
        """The days that observations on these dates stand for."""
        period = cls(dates[0].date(), dates[-1].date())
        return period.whole_months() if frequency == "monthly" else period

    def whole_months(self) -> "Period":
        return Period(self.first.replace(day=1), _month_end(self.last.year, self.last.month))

    def bounds(self, frequency: str) -> list[datetime.date]:
        """For SQL's `between`. A monthly sample takes the whole month that holds a bound."""
        period = self.whole_months() if frequency == "monthly" else self
        return [period.first, period.last]

    def holds(self, dates: pd.DatetimeIndex, frequency: str) -> pd.DatetimeIndex:
        """Those of ``dates`` that are in the period."""
        first, last = np.array(self.bounds(frequency), "datetime64[D]")
        days = dates.to_numpy().astype("datetime64[D]")
        return dates[(days >= first) & (days <= last)]


def month_of(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Each date's month, as its first day."""
    return pd.DatetimeIndex(dates.to_numpy().astype("datetime64[M]").astype(dates.dtype))


def days_in_a_year(days: pd.DatetimeIndex) -> int:
    """The mean number of trading days in the calendar's whole years, or else over its span."""
    years = days.to_series().groupby(days.year).agg(["min", "max", "size"])
    # Holidays can close a market for the first ten days of a year, and for the last week.
    is_whole = (years["min"].dt.day_of_year <= 12) & (years["max"].dt.day_of_year >= 357)
    if is_whole.any():
        count = years["size"][is_whole].mean()
    else:
        count = 365.25 * len(days) / ((days[-1] - days[0]).days + 1)
    return US_DAYS_PER_YEAR if abs(round(count) - US_DAYS_PER_YEAR) <= 5 else round(count)


def _span(value: DateLike) -> Period:
    text = value.isoformat()[:10] if isinstance(value, datetime.date) else str(value).strip()
    parts = _DATE.fullmatch(text)
    try:
        match [int(part) for part in parts.groups() if part] if parts else []:
            case [year]:
                return Period(datetime.date(year, 1, 1), datetime.date(year, 12, 31))
            case [year, month]:
                return Period(datetime.date(year, month, 1), _month_end(year, month))
            case [year, month, day]:
                return Period(datetime.date(year, month, day), datetime.date(year, month, day))
    except ValueError:
        pass  # no such month or day, which the message below covers
    raise InputError(
        f"{text!r} is not a date. Give a year, a month or a day: 1967, 1967-01 or 1967-01-03."
    )


def _month_end(year: int, month: int) -> datetime.date:
    return datetime.date(year, month, calendar.monthrange(year, month)[1])
