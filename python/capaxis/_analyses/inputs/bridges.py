"""Read a bridge from the warehouse as arrays."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from capaxis._analyses.inputs.period import Period, month_of
from capaxis._analyses.sources.base import BridgeSource, StoredSource
from capaxis._stats.arrays import Array
from capaxis.errors import InputError


@dataclass(frozen=True, eq=False)
class Bridge:
    """Returns as fractions, in order of date.

    Attributes
    ----------
    returns : (T, L) the bridge returns D_t(p).
    shares : (L,) the grid, or (T, L) the realized shares of a bridge of portfolios.
    rank_area : (T,) the rank-area return Y_t.
    """

    source: BridgeSource
    dates: pd.DatetimeIndex
    returns: Array
    shares: Array
    rank_area: Array

    @property
    def grid(self) -> Array:
        return self.grid_over(slice(None))

    def grid_over(self, rows: slice) -> Array:
        """Portfolios' grid is their mean realized shares, so it depends on the dates."""
        return self.shares if self.shares.ndim == 1 else np.asarray(self.shares[rows].mean(axis=0))

    def on(self, dates: pd.DatetimeIndex) -> "Bridge":
        """The rows of these dates, all of which it has."""
        if len(dates) == len(self.dates):
            return self
        rows = self.dates.get_indexer(dates)
        shares = self.shares if self.shares.ndim == 1 else self.shares[rows]
        return Bridge(self.source, dates, self.returns[rows], shares, self.rank_area[rows])

    def summed_by_month(self) -> "Bridge":
        """A daily bridge's rows added up, as the paper makes its monthly bridge."""
        months = month_of(self.dates)
        _, starts, n_days = np.unique(months, return_index=True, return_counts=True)
        shares = self.shares
        if shares.ndim == 2:
            shares = np.add.reduceat(shares, starts) / n_days[:, None]
        returns, rank_area = (np.add.reduceat(r, starts) for r in (self.returns, self.rank_area))
        source = replace(self.source, frequency="monthly", aggregation="sum")
        return Bridge(source, months[starts], returns, shares, rank_area)


def read_bridge(source: StoredSource, period: Period) -> Bridge:
    """The bridge within the period. Incomplete months are left out."""
    totals = read_totals(source, period)
    dates = pd.DatetimeIndex(totals.index)
    returns = _read_cells(source, "bridge_return", dates)
    shares = source.grid.shares(lambda: _read_cells(source, "realized_share", dates))
    if not (np.isfinite(returns).all() and np.isfinite(totals.to_numpy()).all()):
        raise InputError(
            f"The bridge ({source.describe()}) has missing values. Run `capaxis build "
            "--full-refresh`."
        )
    return Bridge(source, dates, returns, shares, totals["rank_area"].to_numpy())


def read_totals(source: StoredSource, period: Period) -> pd.DataFrame:
    """The ``rank_area`` and ``market`` returns, indexed by date."""
    sql, parameters = source.totals_query()
    totals = source.database.frame(
        f"from ({sql}) where date between ? and ? order by date",
        [*parameters, *period.bounds(source.frequency)],
    )
    return totals.set_index(pd.DatetimeIndex(totals.pop("date")).as_unit("us"))


def read_bin_returns(source: StoredSource, dates: pd.DatetimeIndex) -> Array:
    """The total returns (T, N) of the source's portfolios, or of its tenths of market cap.

    The bridge is D(p) = C(p) - s(p) R_M, so the bin between two points earns
    R_M + (the change in D) / (the change in s). A month's return is always the compound one.
    Bins that are empty on any date are left out.
    """
    source, edges = source.at(source.frequency, "compound"), source.grid.bin_edges()
    changes, weights = (
        np.diff(_read_cells(source, column, dates, edges), axis=1)
        for column in ("bridge_return", "realized_share")
    )
    market = read_totals(source, Period.spanning(dates, source.frequency))["market"][dates]
    is_held = (weights > 1e-12).all(axis=0)
    return np.asarray(market.to_numpy()[:, None] + changes[:, is_held] / weights[:, is_held])


def _read_cells(
    source: StoredSource, column: str, dates: pd.DatetimeIndex, points: Array | None = None
) -> Array:
    """(dates, points). Putting each value in its cell is quicker than having DuckDB sort them."""
    width = source.grid.n_points
    if dates.empty:
        return np.empty((0, width))
    sql, parameters = source.curve_query()
    chosen = "true" if points is None else f"point in ({', '.join(map(str, points))})"
    first, last = dates[0].date(), dates[-1].date()
    cells = source.database.connection.execute(
        f"select cast(date - ? as integer) as day, point, cast({column} as double) as value "
        f"from ({sql}) where date between ? and ? and {chosen}",
        [first, *parameters, first, last],
    ).fetchnumpy()
    days = (dates - dates[0]).days.to_numpy()
    # Rows of dates that were not asked for go into a spare last row.
    row_of_day = np.full(days[-1] + 1, len(dates))
    row_of_day[days] = np.arange(len(dates))
    matrix = np.full((len(dates) + 1, width), np.nan)
    matrix[row_of_day[cells["day"]], cells["point"]] = np.ma.filled(cells["value"], np.nan)
    return matrix[:-1] if points is None else matrix[:-1, points]
