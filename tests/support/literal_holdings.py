"""The paper's section 4.3: formation, and buy-and-hold positions with a pool of dividends."""

from fractions import Fraction
from math import fsum
from typing import NamedTuple

import pandas as pd

FORMATION_MONTHS = {
    "annual_jul": {7},
    "annual_jan": {1},
    "quarterly": {1, 4, 7, 10},
    "monthly": set(range(1, 13)),
    "daily": set(range(1, 13)),
}


class Holding(NamedTuple):
    stock: object
    weight: float
    ret: float
    decile: int | None
    score: float | None = None  # its value on a user's axis, at formation


def holdings(days, universe, schedule, characteristic=None):
    """``{date: [Holding, ...]}`` in the axis's order, with the weights as each day opens.

    ``characteristic`` is a user's axis, as ``{stock: {date: value}}``.
    """
    members, latest_caps, closed = None, {}, set()
    values, deciles, scores, previous, result = None, {}, {}, None, {}
    for day, rows in days.items():
        if members is not None:
            is_new_period = day.month != previous.month and day.month in FORMATION_MONTHS[schedule]
            if values is None or is_new_period or schedule == "daily":
                caps = {stock: latest_caps[stock] for stock in members if stock not in closed}
                values = {stock: caps[stock] for stock in _order(caps, characteristic, day)}
                scores = latest_values(caps, characteristic or {}, day)
                deciles = _deciles(caps, [s for s in caps if members[s].exchange == "nyse"])
            total = fsum(value for stock, value in values.items() if stock in rows)
            result[day] = [
                Holding(
                    stock, value / total, rows[stock].ret, deciles.get(stock), scores.get(stock)
                )
                for stock, value in values.items()
                if stock in rows
            ]
            values = reinvest(values, rows)
        closed |= {stock for stock, row in rows.items() if closes(row)}
        latest_caps |= {stock: row.market_cap for stock, row in rows.items() if row.market_cap}
        if day in universe:
            members = {stock: row for stock, row in universe[day].items() if row.is_member}
            closed = set()
        previous = day
    return result


def closes(row):
    return row.is_delisting or row.retx == -1


def _order(caps, characteristic, day):
    if characteristic is None:
        return sorted(caps, key=lambda stock: (-caps[stock], stock))
    scores = latest_values(caps, characteristic, day)
    return sorted(scores, key=lambda stock: (-scores[stock], -caps[stock], stock))


def latest_values(stocks, characteristic, day):
    """Each stock's latest value dated before the day, if it is at most 18 months old."""
    oldest = (pd.Timestamp(day) - pd.DateOffset(months=18)).date()
    scores = {}
    for stock in stocks:
        known = [date for date in characteristic.get(stock, ()) if oldest <= date < day]
        if known:
            scores[stock] = characteristic[stock][max(known)]
    return scores


def reinvest(values, rows):
    """Tomorrow's positions: dividends and delisting proceeds go pro rata to those still open."""
    traded = {stock: value for stock, value in values.items() if stock in rows}
    ex_dividend = {s: v * (1 + rows[s].retx) for s, v in traded.items() if not closes(rows[s])}
    cash = fsum(v * (1 + rows[s].ret) - ex_dividend.get(s, 0) for s, v in traded.items())
    invested = fsum(ex_dividend.values())
    # A stock with no row today keeps its place on the formation's scale, which the pool moves.
    still_open = {
        s: ex_dividend.get(s, v) for s, v in values.items() if s in ex_dividend or s not in rows
    }
    return {stock: value + cash * value / invested for stock, value in still_open.items()}


def _deciles(caps, nyse_stocks):
    """Each stock's size decile. Exact arithmetic decides who sits on a breakpoint."""
    nyse = sorted(Fraction(caps[stock]) for stock in nyse_stocks)
    if len(nyse) < 10:
        return {}
    breakpoints = []
    for tenth in range(1, 10):
        below, fraction = divmod(Fraction(tenth * (len(nyse) - 1), 10), 1)
        breakpoints.append(float(nyse[below] + fraction * (nyse[below + 1] - nyse[below])))
    return {stock: 1 + sum(cap > point for point in breakpoints) for stock, cap in caps.items()}
