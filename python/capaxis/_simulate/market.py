"""Turn true returns into what a vendor would record, a month at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from capaxis._simulate.options import MarketOptions
from capaxis._simulate.returns import ReturnProcess
from capaxis._simulate.stocks import NASDAQ, Flags, Floats, Integers, Stocks, percentile
from capaxis._simulate.trading_days import trading_days

_FIRST_NASDAQ_VOLUME = np.datetime64("1982-11-01")
_MERGER, _FAILURE = 233, 552  # CRSP's delisting codes
_JUNE, _JULY = 6, 7


@dataclass(frozen=True)
class Month:
    """Matrices are (days, slots), with NaN where nothing was observed; vectors are by slot."""

    dates: NDArray[np.datetime64]
    risk_free: float  # a day
    stocks: Any  # `Stocks.slots` as the month opens
    is_common: Flags
    is_new: Flags  # lists during the month
    first_day: Integers
    last_day: Integers
    delisting_code: Integers  # zero for a stock that stays
    delisting_return: Floats  # earned on the day after the last
    price: Floats
    ret: Floats
    retx: Floats
    volume: Floats
    is_midpoint: Flags


class Market:
    """A market that lives on from one call of `trade_year` to the next."""

    def __init__(self, options: MarketOptions) -> None:
        self._rng = np.random.default_rng(options.seed)
        self._stocks = Stocks(options.stocks, self._rng)
        self._returns = ReturnProcess(options, self._rng)
        self._stocks.slots.formation_cap = self._stocks.caps
        self._stocks.slots.momentum = self._rng.normal(0, 0.2, options.stocks)
        self._is_new = np.zeros(options.stocks, bool)
        self._annual_rate = 0.04

    def trade_year(self, year: int) -> list[Month]:
        months = []
        for month in range(1, 13):
            if month == _JUNE:
                self._stocks.issue_and_split()
            if month == _JULY:
                self._stocks.slots.formation_cap = self._stocks.caps * ~self._is_new
            months.append(self._trade_month(trading_days(year, month)))
            self._close(months[-1])
        return months

    def _trade_month(self, dates: NDArray[np.datetime64]) -> Month:
        rng, slots = self._rng, self._stocks.slots
        day = np.arange(dates.size)[:, None]
        smallness = 1 - percentile(self._stocks.caps)
        self._annual_rate *= (0.04 / self._annual_rate) ** 0.02 * rng.lognormal(0, 0.08)
        risk_free = round(self._annual_rate / 252, 6)

        code, delisting_return = self._draw_delistings(smallness)
        event_day = rng.integers(dates.size - 1, size=len(slots))
        first_day = np.where(self._is_new, event_day, 0)
        last_day = np.where(code > 0, event_day, dates.size - 1)
        is_priced = (first_day <= day) & (day <= last_day)
        is_priced &= ~(self._draw_gaps(day, smallness) & (first_day < day) & (day < last_day))

        excess_returns = self._returns.draw_month(self._stocks, dates.size)
        wealth = np.cumprod(1 + risk_free + excess_returns, axis=0, dtype=np.float64)
        price_index = wealth * self._after_dividends(dates)
        has_return = is_priced & ~(self._is_new & (day == first_day))
        volume, is_midpoint = self._draw_volume(dates, smallness)
        return Month(
            dates=dates,
            risk_free=risk_free,
            stocks=slots.copy(),
            is_common=self._stocks.is_common,
            is_new=self._is_new,
            first_day=first_day,
            last_day=last_day,
            delisting_code=code,
            delisting_return=delisting_return,
            price=np.where(is_priced, np.round(slots.price * price_index, 4), np.nan),
            ret=np.where(has_return, _since_last_price(wealth, is_priced), np.nan),
            retx=np.where(has_return, _since_last_price(price_index, is_priced), np.nan),
            volume=np.where(is_priced, volume, np.nan),
            is_midpoint=is_midpoint,
        )

    def _close(self, month: Month) -> None:
        slots = self._stocks.slots
        slots.price = month.price[month.last_day, np.arange(len(slots))]
        slots.momentum = 0.85 * slots.momentum + np.nansum(month.ret, axis=0)
        self._is_new = month.delisting_code > 0
        self._stocks.replace(self._is_new)

    def _draw_delistings(self, smallness: Floats) -> tuple[Integers, Floats]:
        """About 7% of stocks a year. The returns average zero, so they plant no alpha."""
        rng, count = self._rng, smallness.size
        leaves = (rng.random(count) < (0.005 + 0.13 * smallness) / 12) & ~self._is_new
        is_merger = rng.random(count) < 0.75
        gain = np.where(is_merger, rng.uniform(0, 0.2, count), rng.uniform(-0.6, 0, count))
        is_known = rng.random(count) < 0.9
        return (
            np.where(is_merger, _MERGER, _FAILURE) * leaves,
            np.where(leaves & is_known, np.round(gain, 6), np.nan),
        )

    def _draw_gaps(self, day: Integers, smallness: Floats) -> Flags:
        """Runs of one to three days without a price, mostly in the smallest stocks."""
        rng, count = self._rng, smallness.size
        start = rng.integers(day.size, size=count)
        length = rng.integers(1, 4, count) * (rng.random(count) < 0.1 * smallness**3)
        return np.asarray((start <= day) & (day < start + length))

    def _after_dividends(self, dates: NDArray[np.datetime64]) -> Floats:
        """The share of a holder's wealth that is still in the price. Payers pay each quarter."""
        slots = self._stocks.slots
        pays_now = slots.permno % 3 == dates[0].item().month % 3
        is_ex_dividend = np.arange(dates.size)[:, None] >= slots.permno % 17
        return np.asarray(1 - slots.dividend_yield / 4 * (pays_now & is_ex_dividend))

    def _draw_volume(
        self, dates: NDArray[np.datetime64], smallness: Floats
    ) -> tuple[Floats, Flags]:
        """Shares traded, and whether the day's price is only a bid-ask midpoint."""
        slots = self._stocks.slots
        activity = self._rng.standard_exponential((dates.size, len(slots)))
        is_idle = activity < 0.15 * smallness**3
        volume = np.ceil(1000 * slots.shares * slots.turnover * activity) * ~is_idle
        is_unreported = (slots.exchange == NASDAQ) & (dates < _FIRST_NASDAQ_VOLUME)[:, None]
        return np.where(is_unreported, np.nan, volume), is_idle | is_unreported


def _since_last_price(index: Floats, is_priced: Flags) -> Floats:
    """The return on an index that opened at 1, so that the day after a gap has the whole move."""
    levels = np.vstack([np.ones(index.shape[1]), index])
    rows = np.arange(1, len(levels))[:, None]
    latest = np.maximum.accumulate(rows * is_priced, axis=0)
    previous = np.vstack([np.zeros_like(latest[0]), latest[:-1]])
    return np.asarray(index / np.take_along_axis(levels, previous, axis=0) - 1).round(6)
