"""A new order needs no new holdings: the bridge of any signal, from the size axis's positions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from capaxis._analyses.study.bridge import Bridge
from capaxis._stats.arrays import Array

_TOLERANCE = 1e-12  # in a share of the market, as in the SQL


@dataclass(frozen=True, eq=False)
class Formation:
    """N stocks, the largest first, that are bought on ``date`` and held for T periods.

    Attributes
    ----------
    stocks, caps : (N,) their numbers, and their market caps when they are bought.
    holdings, returns : (T, N) at the start of each of ``dates``, and over it. Zero if not held.
    """

    date: np.datetime64
    stocks: Array
    caps: Array
    dates: Array
    holdings: Array
    returns: Array

    @cached_property
    def first_month_ranks(self) -> Array:
        """Each stock's rank by its return over the first month, from the lowest."""
        months = self.dates.astype("datetime64[M]")
        growth = np.prod(1 + self.returns[months == months[0]], axis=0)
        return np.asarray(pd.Series(growth).rank())


class Order(NamedTuple):
    """The stocks that have a value, from the highest. Equal values stay in order of size.

    Attributes
    ----------
    columns : their places in the formation.
    starts, sizes : where each run of equal values begins among them, and its length.
    """

    columns: Array
    starts: Array
    sizes: Array

    @classmethod
    def by(cls, values: Array, *, has_ties: bool = True) -> "Order":
        columns = np.argsort(-values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
        is_new = np.diff(values[columns], prepend=np.nan) != 0
        starts = np.flatnonzero(is_new | (not has_ties))
        return cls(columns, starts, np.diff(starts, append=len(columns)))


def weights_of(formation: Formation, order: Order) -> tuple[Array, Array, Array]:
    """The dates on which any of the stocks is held, and their weights and returns (T, n) then."""
    holdings = formation.holdings[:, order.columns]
    rows = np.flatnonzero(holdings.any(axis=1))
    holdings, returns = holdings[rows], formation.returns[rows][:, order.columns]
    return formation.dates[rows], holdings / holdings.sum(axis=1, keepdims=True), returns


def bridge_of(formation: Formation, order: Order, grid: Array) -> tuple[Array, ...]:
    """The paper's section 3, as the fields of a `Bridge`.

    R_M = sum of w_i R_i, over all stocks.
    s(p) = sum of w_i and C(p) = sum of w_i R_i, up to the first stock at which s reaches p.
    D(p) = C(p) - s(p) R_M.
    Y = sum of w_i R_i (1/2 - m_i), where m_i is the middle of the stock's stretch of the axis.
    """
    dates, weights, returns = weights_of(formation, order)
    if len(order.starts) < len(order.columns):
        returns = _held_together(weights, returns, order)
    parts = weights * returns
    shares, contributions = weights.cumsum(axis=1), parts.cumsum(axis=1)
    market = parts.sum(axis=1)
    ends = np.array([row[:-1].searchsorted(grid - _TOLERANCE) for row in shares], int)
    ends = ends.reshape(len(dates), len(grid))
    realized, prefix = (np.take_along_axis(each, ends, axis=1) for each in (shares, contributions))
    realized[:, 0], realized[:, -1], prefix[:, 0], prefix[:, -1] = 0, 1, 0, market
    rank_area = (parts * (0.5 - (shares - weights / 2))).sum(axis=1)
    return dates, prefix - realized * market[:, None], realized, rank_area, market


def _held_together(weights: Array, returns: Array, order: Order) -> Array:
    """Each stock earns its tied group's mean return, so any part of a group is the whole of it."""
    held, earned = (np.add.reduceat(x, order.starts, axis=1) for x in (weights, weights * returns))
    means = np.divide(earned, held, out=np.zeros_like(held), where=held > 0)
    return np.repeat(means, order.sizes, axis=1)


@dataclass(frozen=True, eq=False)
class Reordered:
    """A signal's bridge, with what is seen while it is made.

    Attributes
    ----------
    formations : by date, the fields of `Source.coverage`, and the signal's rank ``correlation``
        with the returns of the month that it forms.
    stocks : all that ever have a value at a formation.
    """

    bridge: Bridge
    formations: pd.DataFrame
    stocks: Array


def reordered(
    valued: Iterable[tuple[Formation, Array]], grid: Array, *, has_ties: bool = True
) -> Reordered | None:
    """From each formation with its stocks' values. None if no stock that is held has one."""
    pieces, records, stocks = [], {}, []
    for formation, values in valued:
        order = Order.by(values, has_ties=has_ties)
        if len(order.columns):
            pieces.append(bridge_of(formation, order, grid))
            records[formation.date] = _record(formation, order)
            stocks.append(formation.stocks[order.columns])
    if not any(len(piece[0]) for piece in pieces):
        return None
    dates, *arrays = map(np.concatenate, zip(*pieces, strict=True))
    fields = ["cap_covered", "tied_share", "n_values", "correlation"]
    return Reordered(
        Bridge(pd.DatetimeIndex(dates).as_unit("us"), *arrays),
        pd.DataFrame(records.values(), pd.DatetimeIndex(list(records)), fields),
        pd.unique(np.concatenate(stocks)),
    )


def _record(formation: Formation, order: Order) -> tuple[float, float, int, float]:
    caps = formation.caps[order.columns]
    tied = caps[np.repeat(order.sizes > 1, order.sizes)]
    places = np.repeat(order.starts + order.sizes / 2, order.sizes)
    high, earned = (x - x.mean() for x in (-places, formation.first_month_ranks[order.columns]))
    scale = np.sqrt((high @ high) * (earned @ earned))
    correlation = high @ earned / scale if scale else np.nan
    return (
        caps.sum() / formation.caps.sum(),
        tied.sum() / caps.sum(),
        len(order.starts),
        correlation,
    )


def factor_legs(formation: Formation, values: Array) -> pd.DataFrame:
    """The returns of big high, small high, big low and small low, as in `int_factor_sorts.sql`."""
    caps = formation.caps
    with_equals = caps.cumsum()[np.searchsorted(-caps, -caps, "right") - 1]
    is_big = with_equals / caps.sum() <= 0.9 + _TOLERANCE
    of_big = values[is_big & ~np.isnan(values)]
    legs = np.zeros((len(caps), 4))
    if len(of_big):
        low, high = (x + abs(x) * _TOLERANCE for x in np.percentile(of_big, [30, 70]))
        is_high = (values > high) | (values >= of_big.max())
        is_low = (values <= low) & ~is_high
        legs[:] = np.transpose([x & y for x in (is_high, is_low) for y in (is_big, ~is_big)])
    held, earned = formation.holdings @ legs, (formation.holdings * formation.returns) @ legs
    dates = pd.DatetimeIndex(formation.dates).as_unit("us")
    return pd.DataFrame(earned / np.where(held > 0, held, np.nan), dates)
