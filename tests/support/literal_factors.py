"""The panel's own factors, with each portfolio formed and held one day at a time."""

from collections import defaultdict
from math import fsum, prod

import numpy as np
import pandas as pd

from support.literal_holdings import FORMATION_MONTHS, closes, latest_values, reinvest


def panel_factors(days, universe, characteristics, complete_months):
    """Rows of frequency, date, factor and ret, at a risk-free rate of zero."""
    monthly_returns = _monthly_returns(days)
    definitions = {
        "mkt_rf": ("monthly", lambda caps, day: [(1, list(caps))]),
        "smb": ("annual_jul", lambda caps, day: list(zip((1, -1), _by_size(caps), strict=True))),
        "mom": ("monthly", lambda caps, day: _two_by_three(caps, _momentum(monthly_returns, day))),
    }
    for name, values in characteristics.items():
        definitions[name] = (
            "annual_jul",
            lambda caps, day, values=values: _two_by_three(caps, latest_values(caps, values, day)),
        )
    rows = []
    for factor, (schedule, sort) in definitions.items():
        by_month = defaultdict(list)
        for day, legs in _held(days, universe, schedule, sort):
            by_month[day.replace(day=1)].append(legs)
            if legs:
                rows.append(("daily", day, factor, fsum(sign * ret for sign, ret in legs)))
        for month, month_legs in by_month.items():
            if month in complete_months and all(month_legs):
                ret = fsum(
                    leg[0][0] * (prod(1 + ret for _, ret in leg) - 1)
                    for leg in zip(*month_legs, strict=True)
                )
                rows.append(("monthly", month, factor, ret))
    return pd.DataFrame(rows, columns=["frequency", "date", "factor", "ret"])


def _held(days, universe, schedule, sort):
    """For each day, each portfolio's sign and return, or nothing if one of them is empty."""
    caps, portfolios, previous = None, None, None
    for day, rows in days.items():
        if caps is not None:
            is_new_period = day.month != previous.month and day.month in FORMATION_MONTHS[schedule]
            if portfolios is None or is_new_period:
                portfolios = [(sign, {s: caps[s] for s in held}) for sign, held in sort(caps, day)]
            returns = [(sign, _value_weighted(values, rows)) for sign, values in portfolios]
            yield day, returns if all(ret is not None for _, ret in returns) else []
            portfolios = [(sign, reinvest(values, rows)) for sign, values in portfolios]
        if day in universe:
            caps = {s: row.market_cap for s, row in universe[day].items() if row.is_member}
        previous = day


def _value_weighted(values, rows):
    traded = {stock: value for stock, value in values.items() if stock in rows}
    if not traded:
        return None
    return fsum(value * rows[stock].ret for stock, value in traded.items()) / fsum(traded.values())


def _by_size(caps):
    """The small stocks, and the big ones that make the top 90% of market cap."""
    total = fsum(caps.values())
    big = [s for s in caps if fsum(cap for cap in caps.values() if cap >= caps[s]) <= 0.9 * total]
    return [stock for stock in caps if stock not in big], big


def _two_by_three(caps, signals):
    small, big = ([stock for stock in group if stock in signals] for group in _by_size(caps))
    if not big:
        return []
    low, high = np.percentile([signals[stock] for stock in big], [30, 70])
    top = max(signals[stock] for stock in big)
    highs = {s for s in (*small, *big) if signals[s] > high + 1e-12 or signals[s] >= top}
    lows = {s for s in (*small, *big) if signals[s] <= low + 1e-12} - highs
    return [
        (sign, [s for s in group if s in side])
        for sign, side in ((0.5, highs), (-0.5, lows))
        for group in (small, big)
    ]


def _monthly_returns(days):
    """``{stock: {month: return}}``, compounded until the position closes."""
    returns, closed = defaultdict(dict), set()
    for day, rows in days.items():
        month = pd.Period(day, "M")
        for stock, row in rows.items():
            if (stock, month) not in closed:
                returns[stock][month] = (1 + returns[stock].get(month, 0)) * (1 + row.ret) - 1
            if closes(row):
                closed.add((stock, month))
    return returns


def _momentum(monthly_returns, day):
    months = [pd.Period(day, "M") - back for back in range(2, 13)]
    return {
        stock: prod(1 + returns[month] for month in months) - 1
        for stock, returns in monthly_returns.items()
        if all(month in returns for month in months)
    }
