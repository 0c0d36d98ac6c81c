"""A small random market in CRSP's legacy terms, crowded with the cases that rules are made for.

Each stock gets a quirk or two, and about half of all events fall on a month's or a year's edge.
"""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

FIRST_PERMNO = 9_990  # so that identifiers sort differently as numbers and as text
_QUOTES = ["prc", "vol", "ret", "retx"]


class AwkwardMarket(NamedTuple):
    daily: pd.DataFrame
    delistings: pd.DataFrame

    @property
    def calendar(self):
        return sorted(set(self.daily.date))


def awkward_market(seed, start="1999-10-13", end="2002-02-12", n_stocks=96):
    """It starts and ends in mid-month, and every year ends with a delisting."""
    rng = np.random.default_rng(seed)
    calendar = [day.date() for day in pd.bdate_range(start, end) if rng.random() > 0.04]
    maker = _Maker(rng, calendar)
    quirks = [getattr(maker, name) for name in dir(maker) if name.startswith("quirk_")]
    stocks = [maker.plain_stock(FIRST_PERMNO + number) for number in range(n_stocks)]
    for number, (one, other) in enumerate(zip(stocks[:12:2], stocks[1:12:2], strict=True)):
        _tie(one, other, has_volume=number > 1)
    n_leaving = n_stocks // 4
    for number in range(12, n_stocks - n_leaving):
        stocks[number] = quirks[number % len(quirks)](stocks[number])
    last_trades = maker.last_trades(n_leaving)
    events = []
    for number, last_trade in enumerate(last_trades, start=n_stocks - n_leaving):
        stocks[number], event = maker.delist(stocks[number], last_trade, number)
        events.append(event)
    events += [(FIRST_PERMNO + number, calendar[-1], 100, np.nan, np.nan) for number in range(12)]
    return AwkwardMarket(
        pd.concat(stocks, ignore_index=True),
        pd.DataFrame(events, columns=["permno", "dlstdt", "dlstcd", "dlret", "dlretx"]),
    )


def awkward_characteristic(market, seed):
    """A user's axis with tied values, stale ones, ones dated on formation days, and none at all."""
    rng = np.random.default_rng(seed)
    calendar = market.calendar
    month_starts = sorted({day.replace(day=1): day for day in reversed(calendar)}.values())
    rows = {}
    for permno in market.daily.permno.unique():
        # Exactly 18 months old on some formation day, or a day either side of that.
        ageing = pd.Timestamp(rng.choice(month_starts[2:18])) - pd.DateOffset(months=18)
        dates = [ageing.date() + timedelta(int(rng.integers(-1, 2)))]
        dates += [rng.choice(month_starts), rng.choice(calendar) + timedelta(1), month_starts[9]]
        for date in dates[: rng.integers(5)]:
            rows[permno, date] = float(rng.integers(-4, 5))
    # A year in which every value is dated on a 1st would name months, and not days.
    rows |= {(permno, day.replace(month=1, day=15)): 0.0 for _, day in list(rows)}
    return pd.DataFrame(
        [(*key, value) for key, value in rows.items()], columns=["stock_id", "date", "value"]
    )


def _tie(one, other, has_volume):
    """Equal caps and volumes but unequal returns, so that the order of the two matters."""
    if not has_volume:
        one["vol"] = 0.0
    shared = ["prc", "vol", "shrout", "exchcd"]
    other[shared] = one[shared]


class _Maker:
    """A stock is a frame whose index is the position in the calendar."""

    def __init__(self, rng, calendar):
        self.rng = rng
        self.calendar = calendar
        self.month_ends = np.flatnonzero(np.diff([day.month for day in calendar]))
        self.year_ends = np.flatnonzero(np.diff([day.year for day in calendar]))

    def plain_stock(self, permno):
        rng, n_days = self.rng, len(self.calendar)
        retx = rng.normal(0, 0.03, n_days).round(6)
        dividend = 0.02 * (rng.random(n_days) < 0.02)
        price = (rng.uniform(10, 50) * np.cumprod(1 + retx)).round(4)
        return pd.DataFrame(
            {
                "permno": permno,
                "date": self.calendar,
                "shrcd": rng.choice([10, 11]),
                "exchcd": rng.choice([1, 2, 3], p=[0.4, 0.2, 0.4]),
                "prc": price * rng.choice([1, -1], n_days, p=[0.9, 0.1]),
                "vol": rng.lognormal(rng.uniform(7, 9), 1, n_days).round(),
                "shrout": np.ceil(10 ** rng.uniform(2.5, 5.3)),
                "ret": (retx + dividend).round(6),
                "retx": retx,
            }
        )

    def some_day(self):
        if self.rng.random() < 0.4:
            return self.rng.integers(25, len(self.calendar) - 10)
        edges = self.month_ends[1:] if self.rng.random() < 0.6 else self.month_ends[2::6]
        return self.rng.choice(edges) + self.rng.integers(-1, 3)

    def some_spells(self, stock, count=3):
        inside = np.zeros(len(stock), bool)
        for _ in range(count):
            first = self.some_day()
            inside[first : first + self.rng.choice([1, 2, 5, 30, 70])] = True
        return inside

    def quirk_worthless_for_a_day(self, stock):
        stock.loc[self.some_day(), _QUOTES] = [np.nan, np.nan, -1, self.rng.choice([-1, np.nan])]
        return stock

    def quirk_pays_out_everything(self, stock):
        stock.loc[self.some_day(), ["ret", "retx"]] = [-0.25, -1]
        return stock

    def quirk_only_one_return(self, stock):
        for column in ("ret", "retx"):
            stock.loc[self.rng.random(len(stock)) < 0.2, column] = np.nan
        return stock

    def quirk_price_gaps(self, stock):
        stock.loc[self.some_spells(stock), _QUOTES] = np.nan
        return stock

    def quirk_off_the_exchanges(self, stock):
        stock.loc[self.some_spells(stock, 1), ["exchcd", *_QUOTES]] = [0, *[np.nan] * 4]
        stock.loc[self.some_spells(stock, 2), "exchcd"] = self.rng.choice([-2, 4, 31, 33])
        return stock

    def quirk_not_always_common(self, stock):
        stock.loc[self.some_spells(stock), "shrcd"] = self.rng.choice([12, 18])
        return stock

    def quirk_rows_missing_then_resuming(self, stock):
        return stock[~self.some_spells(stock, 4)]

    def quirk_vanishes(self, stock):
        return stock[: self.some_day()]

    def quirk_lists_late(self, stock):
        stock = stock[self.some_day() :].copy()
        stock.loc[stock.index[0], ["ret", "retx"]] = np.nan
        return stock

    def quirk_joins_nasdaq_and_gains_volume(self, stock):
        stock["exchcd"] = np.where(stock.index < self.some_day(), 2, 3)
        stock.loc[: self.some_day(), "vol"] = np.nan
        return stock

    def quirk_volume_missing_or_zero(self, stock):
        stock.loc[self.some_spells(stock), "vol"] = 0
        stock.loc[self.some_spells(stock), "vol"] = self.rng.choice([np.nan, -99])
        return stock

    def quirk_no_cap(self, stock):
        stock.loc[self.some_spells(stock, 2), "shrout"] = self.rng.choice([0, np.nan])
        stock.loc[self.some_spells(stock, 2), "prc"] = 0
        return stock

    def quirk_issues_shares(self, stock):
        stock.loc[self.some_spells(stock), "shrout"] *= 3
        return stock

    def last_trades(self, count):
        """Dates at each year's end and at the data's, on Saturdays, and around month-ends."""
        dates = [self.calendar[position] for position in (-1, -2, *self.year_ends)]
        dates.append(self.calendar[-1] + timedelta(9))
        while len(dates) < count:
            date = self.calendar[self.some_day()]
            dates.append(date + timedelta(5 - date.weekday()) if len(dates) % 4 == 0 else date)
        return dates

    def delist(self, stock, last_trade, number):
        """Some stocks' rows stop before the date, and some run on after it."""
        stop = last_trade + timedelta([0, 0, 0, 40, -12][number % 5])
        dlret, dlretx = [
            (0.3, 0.3),
            (0.1, 0.04),
            (np.nan, np.nan),
            (-1, -1),
            (-0.4, np.nan),
            (np.nan, 0.2),
        ][number % 6]
        event = (FIRST_PERMNO + number, last_trade, self.rng.choice([233, 552]), dlret, dlretx)
        return stock[stock.date <= stop], event
