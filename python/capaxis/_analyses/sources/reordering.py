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
        ranks = np.empty(len(growth))
        ranks[growth.argsort()] = np.arange(len(growth))
        return ranks


class Order(NamedTuple):
    """The stocks that have a value, from the highest. Equal values stay in order of size.

    Attributes
    ----------
    columns : their places in the formation.
    tied : the positions, in this order, of the stocks that share their value with another.
    starts, sizes : where each group of equal values begins among those, and its length.
    """

    columns: Array
    tied: Array
    starts: Array
    sizes: Array

    @classmethod
    def by(cls, values: Array, *, has_ties: bool = True) -> "Order":
        columns = np.flatnonzero(~np.isnan(values))
        columns = columns[(-values[columns]).argsort()]  # several times quicker than a stable sort
        in_order = values[columns]
        equals_last = np.concatenate([[False], in_order[1:] == in_order[:-1], [False]])
        tied = np.flatnonzero(equals_last[1:] | equals_last[:-1])
        is_first = ~equals_last[tied]
        columns[tied] = np.sort(is_first.cumsum() * len(values) + columns[tied]) % len(values)
        if not has_ties:
            tied, is_first = tied[:0], is_first[:0]
        starts = np.flatnonzero(is_first)
        return cls(columns, tied, starts, np.append(starts[1:], len(tied))[: len(starts)] - starts)


def weights_of(formation: Formation, order: Order) -> tuple[Array, Array, Array]:
    """The dates on which any of the stocks is held, and their weights and returns (T, n) then."""
    holdings, returns = (x.take(order.columns, 1) for x in (formation.holdings, formation.returns))
    totals, dates = holdings.sum(axis=1, keepdims=True), formation.dates
    if not totals.all():
        rows = totals[:, 0] > 0
        dates, holdings, returns, totals = dates[rows], holdings[rows], returns[rows], totals[rows]
    return dates, holdings / totals, returns


def bridge_of(formation: Formation, order: Order, grid: Array) -> tuple[Array, ...]:
    """The paper's section 3, as the fields of a `Bridge`.

    R_M = sum of w_i R_i, over all stocks.
    s(p) = sum of w_i and C(p) = sum of w_i R_i, up to the first stock at which s reaches p.
    D(p) = C(p) - s(p) R_M.
    Y = sum of w_i R_i (1/2 - m_i), where m_i is the middle of the stock's stretch of the axis.
    """
    dates, weights, returns = weights_of(formation, order)
    if len(tied := order.tied):
        returns[:, tied] = _held_together(weights[:, tied], returns[:, tied], order)
    parts = weights * returns
    shares, contributions = weights.cumsum(axis=1), parts.cumsum(axis=1)
    market = parts.sum(axis=1)
    ends = np.array([row[:-1].searchsorted(grid - _TOLERANCE) for row in shares], int)
    ends = ends.reshape(len(dates), len(grid))
    cells = np.arange(len(dates))[:, None], ends
    realized, prefix = shares[cells], contributions[cells]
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
    caps, count = formation.caps[order.columns], len(order.columns)
    high, earned = (count - 1) / 2 - np.arange(count), formation.first_month_ranks[order.columns]
    middles = high[order.tied[order.starts]] - (order.sizes - 1) / 2
    high[order.tied] = np.repeat(middles, order.sizes)
    earned -= earned.sum() / count
    scale, covered = np.sqrt((high @ high) * (earned @ earned)), caps.sum()
    return (
        covered / formation.caps.sum(),
        caps[order.tied].sum() / covered,
        count - len(order.tied) + len(order.starts),
        high @ earned / scale if scale else np.nan,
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
