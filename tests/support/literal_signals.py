"""The views `stock_months` and `stock_signals`, from frames of months by stocks."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from support.warehouses import read


def literal_signals(ret, retx, cap, adv, market):
    def compounded(returns, months, needed):
        window = returns.rolling(months, min_periods=needed)
        return window.apply(lambda values: np.nanprod(1 + values), raw=True)

    def beta(returns):
        known = market.where(returns.notna())
        window = {"window": 60, "min_periods": 24}
        return returns.rolling(**window).cov(known) / known.rolling(**window).var()

    with np.errstate(divide="ignore"):
        issues = np.log(cap / cap.shift(12)) - np.log(compounded(retx, 12, 12))
    return {
        "momentum": compounded(ret, 11, 11).shift(1) - 1,
        "short_reversal": ret,
        "long_reversal": compounded(ret, 48, 36).shift(12) - 1,
        "volatility": ret.rolling(12).std(),
        "beta": ret.apply(beta),
        "dividend_yield": ((ret - retx) * cap.shift(1)).rolling(12).sum() / cap,
        "net_issues": issues.mask(issues.abs() < 0.001, 0).replace(np.inf, np.nan),
        "turnover": adv / cap,
    }


def assert_signals_follow_from_months(folder):
    """Returns the stored signals."""
    months, stored = read(folder, "stock_months"), read(folder, "stock_signals")
    ret, retx, cap, adv = (
        months.pivot(index="month", columns="stock_id", values=name)
        for name in ("ret", "retx", "market_cap", "adv")
    )
    first_day = read(folder, "(select min(date) as date from stock_days)").date[0]
    if first_day.day > 7 and len(read(folder, "rank_area_daily")):
        ret.iloc[0] = retx.iloc[0] = np.nan  # a part of a month
    market = read(folder, "rank_area_monthly", "schedule = 'monthly' and axis = 'market_cap'")
    market = market.set_index("month").compound_market_return.reindex(ret.index)
    keys = pd.MultiIndex.from_arrays([stored.date.dt.to_period("M").dt.start_time, stored.stock_id])
    assert len(stored) == len(months)
    for name, expected in literal_signals(ret, retx, cap, adv, market).items():
        assert_allclose(stored[name], expected.stack().reindex(keys), atol=1e-10, err_msg=name)
    return stored
