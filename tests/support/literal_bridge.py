"""The paper's sections 3 and 8: bridges and rank areas of one day's holdings, or one month's."""

from bisect import bisect_left
from itertools import accumulate, groupby
from math import fsum

from support.literal_holdings import Holding, closes


def market_return(held):
    return fsum(h.weight * h.ret for h in held)


def ties_together(held):
    """Stocks with the same value on a user's axis each earn their group's weighted mean return."""
    result = []
    for score, stocks in groupby(held, lambda h: h.score):
        group = list(stocks)
        ret = market_return(group) / fsum(h.weight for h in group)
        result += group if score is None else [h._replace(ret=ret) for h in group]
    return result


def rank_area_return(held):
    """Y = sum of w R (1/2 - m), where m is the midpoint of a stock's stretch of the axis."""
    ends = accumulate(h.weight for h in held)
    return fsum(
        h.weight * h.ret * (0.5 - (end - h.weight / 2)) for h, end in zip(held, ends, strict=True)
    )


def bridge(held, grid):
    """For each p: the realized share s, the prefix's return C, C - s R, and the boundary stock."""
    shares = list(accumulate(h.weight for h in held))
    prefixes = list(accumulate(h.weight * h.ret for h in held))
    market = market_return(held)
    for p in grid:
        if p == 0:
            yield p, 0.0, 0.0, 0.0, None
        elif p == 1:
            yield p, 1.0, market, 0.0, None
        else:
            k = bisect_left(shares, p - 1e-12)
            yield p, shares[k], prefixes[k], prefixes[k] - shares[k] * market, held[k].stock


def as_deciles(held):
    """The ten deciles as ten stocks, the largest first."""
    deciles = []
    for decile in range(10, 0, -1):
        inside = [h for h in held if h.decile == decile]
        weight = fsum(h.weight for h in inside)
        deciles.append(Holding(decile, weight, market_return(inside) / (weight or 1), decile))
    return deciles


def decile_bridge(deciles):
    """For each count of the largest deciles: their share, their return, and the bridge."""
    for count in range(11):
        share = fsum(h.weight for h in deciles[:count])
        prefix = market_return(deciles[:count])
        yield count, share, prefix, prefix - share * market_return(deciles)


def concentration(held):
    """For each decile: its stocks, cap share, inverse Herfindahl and five largest's share."""
    for decile in sorted({h.decile for h in held}):
        weights = sorted((h.weight for h in held if h.decile == decile), reverse=True)
        share = fsum(weights)
        herfindahl = fsum((weight / share) ** 2 for weight in weights)
        yield decile, len(weights), share, 1 / herfindahl, fsum(weights[:5])


def compounded(first_day_held, month_rows):
    """The month as one period: the first day's weights, and returns compounded until closed."""
    result = []
    for holding in first_day_held:
        wealth = 1.0
        for row in (rows[holding.stock] for rows in month_rows if holding.stock in rows):
            wealth *= 1 + row.ret
            if closes(row):
                break
        result.append(holding._replace(ret=wealth - 1))
    return result
