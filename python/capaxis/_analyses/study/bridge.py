"""A bridge's returns, as arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.study.period import month_of
from capaxis._stats.arrays import Array


@dataclass(frozen=True, eq=False)
class Bridge:
    """Returns as fractions, in order of date.

    Attributes
    ----------
    returns : (T, L) the bridge returns D_t(p).
    realized : (T, L) the realized shares s_t(p). A sum of days has none.
    rank_area : (T,) the rank-area return Y_t.
    market : (T,) the market's total return R_M. A user's own bridge does not reveal it.
    buckets : (T, L - 1) the portfolios' returns, where the bridge may not reveal them.
    """

    dates: pd.DatetimeIndex
    returns: Array
    realized: Array
    rank_area: Array
    market: Array
    buckets: Array | None = None

    @property
    def market_by_date(self) -> pd.Series:
        return pd.Series(self.market, self.dates)

    def on(self, dates: pd.DatetimeIndex) -> "Bridge":
        """The rows of these dates, all of which it has."""
        if len(dates) == len(self.dates):
            return self
        places = self.dates.get_indexer(dates)
        is_run = len(places) > 0 and (np.diff(places) == 1).all()
        rows = slice(places[0], places[-1] + 1) if is_run else places  # a slice takes no memory
        arrays = (self.returns, self.realized, self.rank_area, self.market)
        buckets = None if self.buckets is None else self.buckets[rows]
        returns, realized, rank_area, market = (array[rows] for array in arrays)
        return Bridge(dates, returns, realized, rank_area, market, buckets)

    def summed_by_month(self) -> "Bridge":
        """A daily bridge's rows added up, as the paper makes its monthly bridge."""
        months = month_of(self.dates)
        _, starts, n_days = np.unique(months, return_index=True, return_counts=True)
        returns, shares, rank_area = (
            np.add.reduceat(each, starts) for each in (self.returns, self.realized, self.rank_area)
        )
        market = np.multiply.reduceat(1 + self.market, starts) - 1
        return Bridge(months[starts], returns, shares / n_days[:, None], rank_area, market)

    def bin_returns(self, edges: Array) -> Array:
        """The total returns (T, N) of the stretches between the grid's points ``edges``.

        The bridge is D(p) = C(p) - s(p) R_M, so a bin earns R_M + (the change in D) / (the change
        in s). A bin that is empty on a date has no return then.
        """
        if self.buckets is not None:
            return self.buckets
        changes, weights = (np.diff(each[:, edges]) for each in (self.returns, self.realized))
        return np.asarray(
            self.market[:, None] + changes / np.where(weights > 1e-12, weights, np.nan)
        )
