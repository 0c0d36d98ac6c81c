"""The paper's section 4.1: who is investable at each month-end, by a recursion over months."""

from collections import Counter
from math import fsum
from typing import NamedTuple

SLACK = 1e-12


class Screens(NamedTuple):
    cap_entry: float = 0.995
    cap_exit: float = 0.999
    liquidity_entry: float = 0.05
    liquidity_exit: float = 0.025
    adv_days: int = 63


class BaseStock(NamedTuple):
    market_cap: float
    cum_cap_share: float
    adv: float | None
    liquidity_percentile: float | None
    is_member: bool
    reason: str
    exchange: str | None


def universe(days, screens):
    """``{month_end: {stock: BaseStock}}``."""
    calendar = list(days)
    month_ends = set({(day.year, day.month): day for day in calendar}.values())
    has_volume = any(r.dollar_volume is not None for rows in days.values() for r in rows.values())
    days_observed, incumbents, result = Counter(), set(), {}
    for position, day in enumerate(calendar):
        days_observed.update(s for s, row in days[day].items() if row.dollar_volume is not None)
        if day not in month_ends:
            continue
        base = {
            stock: row
            for stock, row in days[day].items()
            if row.is_eligible and row.market_cap and not row.is_delisting
        }
        window = [days[earlier] for earlier in calendar[: position + 1][-screens.adv_days :]]
        adv = {stock: _average_dollar_volume(stock, window) for stock in base}
        exempt = {
            stock
            for stock, row in base.items()
            if not has_volume
            or (row.exchange == "nasdaq" and days_observed[stock] < screens.adv_days)
        }
        result[day] = _screen(base, adv, exempt, incumbents, screens)
        incumbents = {stock for stock, row in result[day].items() if row.is_member}
    return result


def _average_dollar_volume(stock, window):
    volumes = [rows[stock].dollar_volume for rows in window if stock in rows]
    observed = [volume for volume in volumes if volume is not None]
    return fsum(observed) / len(observed) if observed else None


def _screen(base, adv, exempt, incumbents, screens):
    caps = [row.market_cap for row in base.values()]
    ranked = {s: value for s, value in adv.items() if value is not None and s not in exempt}
    result = {}
    for stock, row in base.items():
        share = fsum(cap for cap in caps if cap >= row.market_cap) / fsum(caps)
        percentile = None
        if stock in ranked:
            percentile = sum(v < adv[stock] for v in ranked.values()) / max(len(ranked) - 1, 1)
        if stock in incumbents:
            reason, most_share, least_liquid = "stayed", screens.cap_exit, screens.liquidity_exit
        else:
            reason, most_share, least_liquid = "entered", screens.cap_entry, screens.liquidity_entry
        if share > most_share + SLACK:
            reason = "too_small"
        elif stock not in exempt and (percentile is None or percentile < least_liquid - SLACK):
            reason = "illiquid"
        is_member = reason in ("stayed", "entered")
        result[stock] = BaseStock(
            row.market_cap, share, adv[stock], percentile, is_member, reason, row.exchange
        )
    return result
