"""Factors and size portfolios, formed each month from the returns that the stock files show."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from capaxis._simulate.market import Month
from capaxis._simulate.stocks import N_SIGNALS, NYSE, TRAITS, Flags, Floats

SIGNALS = tuple(f"signal_{number:02}" for number in range(1, N_SIGNALS + 1))
SIZE_PORTFOLIOS = {  # French's names, and the deciles that each spans
    "<= 0": range(0),
    "Lo 30": range(3),
    "Med 40": range(3, 7),
    "Hi 30": range(7, 10),
    "Lo 20": range(2),
    **{f"Qnt {number}": range(2 * number - 2, 2 * number) for number in (2, 3, 4)},
    "Hi 20": range(8, 10),
    "Lo 10": range(1),
    **{f"Dec {number}": range(number - 1, number) for number in range(2, 10)},
    "Hi 10": range(9, 10),
}


@dataclass(frozen=True)
class Portfolios:
    """One month. A return vector has the days first, and then the month as a whole."""

    dates: NDArray[np.datetime64]
    factors: dict[str, Floats]
    size_returns: Floats  # (days + 1, size portfolios); NaN for an empty one
    size_counts: Floats
    size_average_caps: Floats  # millions of dollars
    n_stocks: int


def form_portfolios(month: Month) -> Portfolios:
    """Value-weighted portfolios of the common stocks that were listed when the month opened."""
    is_held = month.is_common & ~month.is_new
    stocks = month.stocks[is_held]
    caps = stocks.price * stocks.shares
    values, gains = (matrix[:, is_held] for matrix in _positions(month))

    def returns_of(members: Flags) -> Floats:
        with np.errstate(invalid="ignore"):
            return _with_month((gains @ members) / (values @ members))

    risk_free = _with_month(np.full(month.dates.size, month.risk_free))
    factors = {"rf": risk_free, "mkt_rf": returns_of(np.ones(caps.size, bool)) - risk_free}
    is_big = caps > np.median(caps)
    scores = _characteristics(month, is_held)
    small, big = (
        returns_of(_terciles(np.column_stack(list(scores.values())), half)).reshape(
            -1, len(scores), 3
        )
        for half in (~is_big, is_big)
    )
    high_less_low = (small[..., 2] + big[..., 2] - small[..., 0] - big[..., 0]) / 2
    for name, spread, size in zip(
        scores, high_less_low.T, (small - big).mean(axis=2).T, strict=True
    ):
        factors |= {name: spread, f"size_by_{name}": size}

    members = _size_portfolios(caps, stocks.exchange == NYSE)
    counts = members.sum(axis=0)
    average_caps = np.where(counts > 0, caps @ members / np.maximum(counts, 1) / 1000, np.nan)
    return Portfolios(month.dates, factors, returns_of(members), counts, average_caps, caps.size)


def _positions(month: Month) -> tuple[Floats, Floats]:
    """Each stock's value as each day opens, and what it gains that day."""
    day = np.arange(month.dates.size)[:, None]
    growth = np.cumprod(1 + np.nan_to_num(month.retx), axis=0)
    opening = month.stocks.price * month.stocks.shares
    values = np.vstack([opening, opening * growth[:-1]]) * (day <= month.last_day + 1)
    returns = np.where(day > month.last_day, month.delisting_return, month.ret)
    return values, values * np.nan_to_num(returns)


def _with_month(daily: Floats) -> Floats:
    return np.concatenate([daily, np.prod(1 + daily, axis=0, keepdims=True) - 1])


def _characteristics(month: Month, is_held: Flags) -> dict[str, Floats]:
    """What each long-short factor sorts on. A signal blends a trait, size and noise."""
    stocks = month.stocks[is_held]
    scores = dict(zip(TRAITS, stocks.traits.T, strict=True))
    scores["momentum"] = stocks.momentum
    log_cap = np.log(stocks.price * stocks.shares)
    for number, tilt in enumerate(np.linspace(-1, 1, N_SIGNALS)):
        trait = stocks.traits[:, number % len(TRAITS)]
        scores[SIGNALS[number]] = trait + stocks.signal_noise[:, number] + tilt * log_cap
    return scores


def _terciles(scores: Floats, among: Flags) -> Flags:
    """Membership of each score's bottom 30%, middle 40% and top 30%: (stocks, scores x 3)."""
    low, high = np.quantile(scores[among], [0.3, 0.7], axis=0)
    group = (scores > low).astype(int) + (scores > high)
    return np.asarray((group[..., None] == np.arange(3)).reshape(len(scores), -1) & among[:, None])


def _size_portfolios(caps: Floats, is_nyse: Flags) -> Flags:
    """Membership by NYSE breakpoints, of shape (stocks, size portfolios)."""
    reference = caps[is_nyse] if is_nyse.sum() >= 10 else caps
    decile = np.searchsorted(np.quantile(reference, np.arange(1, 10) / 10), caps)
    return np.column_stack(
        [(span.start <= decile) & (decile < span.stop) for span in SIZE_PORTFOLIOS.values()]
    )
