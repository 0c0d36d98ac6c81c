"""Read a bridge from the warehouse as arrays."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from capaxis._analyses.inputs.options import SCHEDULES
from capaxis._analyses.inputs.period import Period, month_of
from capaxis._stats.arrays import Array
from capaxis._store.database import Database
from capaxis.errors import InputError

_DECILE_POINTS = 11  # nine boundaries and the two ends
# Formed daily, a user's axis can start or end within a month that the data cover in full.
_COMPLETE_MONTHS = """
    select month from rank_area_monthly where schedule = ? and is_complete
    qualify axis = ? and n_days = max(n_days) over (partition by month)
"""


@dataclass(frozen=True)
class BridgeKey:
    """Which bridge. Its fields are those of a result's records. A user's frame has only a few."""

    axis: str | None
    bridge: str
    schedule: str | None
    frequency: str
    aggregation: str | None

    @property
    def is_coarse(self) -> bool:
        return self.bridge in ("deciles", "public-deciles")

    @property
    def is_public(self) -> bool:
        return self.bridge == "public-deciles"

    @property
    def is_compound(self) -> bool:
        return self.aggregation == "compound"

    @property
    def has_own_axis(self) -> bool:
        return self.axis not in (None, "market_cap")

    @property
    def returns_name(self) -> str:
        return f"{'compound ' * self.is_compound}{self.frequency} returns"

    def at(self, frequency: str, aggregation: str | None = "sum") -> "BridgeKey":
        """The same portfolios at another frequency. French's monthly returns are compound."""
        if frequency == "daily" or self.is_public:
            aggregation = "sum" if frequency == "daily" else "compound"
        return replace(self, frequency=frequency, aggregation=aggregation)

    def describe(self, *, with_schedule: bool = True, with_frequency: bool = True) -> str:
        """For a title, such as "annual July formation, daily returns"."""
        schedule = SCHEDULES.get(self.schedule or "")
        source = "French's size deciles" if self.is_public else "size deciles"
        parts = (
            self.is_coarse and f"nine-boundary bridge of {source}",
            self.has_own_axis and f"ordered by {self.axis}",
            with_schedule and not self.is_public and schedule,
            with_frequency and self.returns_name,
        )
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True, eq=False)
class Bridge:
    """Returns as fractions, in order of date.

    Attributes
    ----------
    returns : (T, L) the bridge returns D_t(p).
    shares : (L,) the grid, or (T, L) the realized shares of a decile bridge.
    rank_area : (T,) the rank-area return Y_t.
    """

    key: BridgeKey
    dates: pd.DatetimeIndex
    returns: Array
    shares: Array
    rank_area: Array

    @property
    def grid(self) -> Array:
        return self.grid_over(slice(None))

    def grid_over(self, rows: slice) -> Array:
        """A decile bridge's grid is its mean realized shares, so it depends on the dates."""
        return self.shares if self.shares.ndim == 1 else np.asarray(self.shares[rows].mean(axis=0))

    def on(self, dates: pd.DatetimeIndex) -> "Bridge":
        """The rows of these dates, all of which it has."""
        if len(dates) == len(self.dates):
            return self
        rows = self.dates.get_indexer(dates)
        shares = self.shares if self.shares.ndim == 1 else self.shares[rows]
        return Bridge(self.key, dates, self.returns[rows], shares, self.rank_area[rows])

    def summed_by_month(self) -> "Bridge":
        """A daily bridge's rows added up, as the paper makes its monthly bridge."""
        months = month_of(self.dates)
        _, starts, n_days = np.unique(months, return_index=True, return_counts=True)
        shares = self.shares
        if shares.ndim == 2:
            shares = np.add.reduceat(shares, starts) / n_days[:, None]
        returns, rank_area = (np.add.reduceat(r, starts) for r in (self.returns, self.rank_area))
        key = replace(self.key, frequency="monthly", aggregation="sum")
        return Bridge(key, months[starts], returns, shares, rank_area)


def read_bridge(database: Database, key: BridgeKey, period: Period) -> Bridge:
    """The bridge within the period. Incomplete months are left out."""
    totals = read_totals(database, key, period)
    dates = pd.DatetimeIndex(totals.index)
    rows, parameters = _rows(key, period, _curve_table(key))
    compound = _column_prefix(key)

    def matrix(column: str, point: str, width: int) -> Array:
        cells = database.connection.execute(
            f"select cast({_date_column(key)} - date '1970-01-01' as integer) as day, "
            f"cast({point} as integer) as point, {column} as value {rows}",
            parameters,
        ).fetchnumpy()
        return _scatter(cells["day"], cells["point"], cells["value"], dates, width)

    if key.is_coarse:
        shares = matrix(f"{compound}realized_share", "largest_deciles", _DECILE_POINTS)
        returns = matrix(f"{compound}bridge_return", "largest_deciles", _DECILE_POINTS)
    else:
        steps = int(database.info.vars["grid_points"]) - 1
        shares = np.arange(steps + 1) / steps
        returns = matrix(f"{compound}bridge_return", f"p * {steps}", steps + 1)
    if not (np.isfinite(returns).all() and np.isfinite(totals.to_numpy()).all()):
        raise InputError(
            f"{_curve_table(key)} has missing values. Run `capaxis build --full-refresh`."
        )
    return Bridge(key, dates, returns, shares, totals["rank_area"].to_numpy())


def read_totals(database: Database, key: BridgeKey, period: Period) -> pd.DataFrame:
    """The ``rank_area`` and ``market`` returns, indexed by date."""
    rows, parameters = _totals_rows(key, period)
    compound = _column_prefix(key)
    totals = database.frame(
        f"select {_date_column(key)} as date, {compound}rank_area_return as rank_area, "
        f"{compound}market_return as market {rows} order by date",
        parameters,
    )
    return totals.set_index(pd.DatetimeIndex(totals.pop("date")).as_unit("us"))


def has_bridge(database: Database, key: BridgeKey) -> bool:
    rows, parameters = _totals_rows(key, Period())
    return bool(database.rows(f"select 1 {rows} limit 1", parameters))


def incomplete_months(database: Database, key: BridgeKey, period: Period) -> list[str]:
    if key.frequency == "daily" or key.is_public:
        return []
    months = database.rows(
        "select strftime(month, '%Y-%m') from rank_area_monthly where schedule = ? and axis = ? "
        f"and month not in ({_COMPLETE_MONTHS}) and month between ? and ? order by month",
        [key.schedule, key.axis, key.schedule, key.axis, *period.bounds("monthly")],
    )
    return [month for (month,) in months]


def _scatter(
    days: Array, points: Array, values: Array, dates: pd.DatetimeIndex, width: int
) -> Array:
    """Put each value in its cell, which is quicker than having the database sort millions."""
    known_days = dates.to_numpy().astype("datetime64[D]").astype(np.int64)
    matrix = np.full((len(dates), width), np.nan)
    matrix[np.searchsorted(known_days, days), points] = np.ma.filled(values, np.nan)
    return matrix


def _curve_table(key: BridgeKey) -> str:
    if key.is_public:
        return "public_decile_bridge"
    return f"{'decile_' * key.is_coarse}bridge_{key.frequency}"


def _date_column(key: BridgeKey) -> str:
    return "month" if key.frequency == "monthly" and not key.is_public else "date"


def _column_prefix(key: BridgeKey) -> str:
    return "compound_" if key.is_compound and not key.is_public else ""


def _totals_rows(key: BridgeKey, period: Period) -> tuple[str, list[object]]:
    if not key.is_coarse:
        return _rows(key, period, f"rank_area_{key.frequency}")
    rows, parameters = _rows(key, period, _curve_table(key))
    return f"{rows} and largest_deciles = 0", parameters


def _rows(key: BridgeKey, period: Period, table: str) -> tuple[str, list[object]]:
    """The `from` and `where` clauses that pick a bridge's rows, and their parameters."""
    rows = f"from {table} where {_date_column(key)} between ? and ?"
    bounds = period.bounds(key.frequency)
    if key.is_public:
        return f"{rows} and frequency = ?", [*bounds, key.frequency]
    rows, own = f"{rows} and schedule = ? and axis = ?", [key.schedule, key.axis]
    if key.frequency == "daily":
        return rows, [*bounds, *own]
    return f"{rows} and month in ({_COMPLETE_MONTHS})", [*bounds, *own, *own]
