"""Small invented stock panels with characteristics, whose market factor is a true CAPM's."""

import numpy as np
import pandas as pd

import capaxis

NO_SCREENS = {"cap_entry": 1, "cap_exit": 1}
RATE = 0.06  # a year


def panel(dates, n_stocks, *, small_premium=0.0, seed=0):
    """Some stocks list late and some leave early. `dummy` is 0 for most; a third have `tech`."""
    rng = np.random.default_rng(seed)
    per_year = len(dates) / ((dates[-1] - dates[0]).days / 365)
    size = np.exp(np.linspace(22.5, 20, n_stocks))
    market = rng.normal(0.06 / per_year, 0.15 / per_year**0.5, (len(dates), 1))
    noise = rng.normal(0, 0.2 / per_year**0.5, (len(dates), n_stocks))
    premium = RATE + small_premium * np.linspace(0, 1, n_stocks)
    ret = premium / per_year + market * rng.uniform(0.7, 1.3, n_stocks) + noise
    retx = ret - rng.uniform(0, 0.04, n_stocks) / per_year
    wide = {"ret": ret, "retx": retx, "market_cap": size * np.cumprod(1 + retx, axis=0)}
    rows = pd.DataFrame(
        {name: values.ravel() for name, values in wide.items()},
        pd.MultiIndex.from_product([dates, range(1, n_stocks + 1)], names=["date", "stock_id"]),
    ).reset_index()
    third = len(dates) // 3
    is_late = (rows.stock_id % 11 == 0) & (rows.date < dates[third])
    is_gone = (rows.stock_id % 13 == 0) & (rows.date > dates[-third])
    rows = rows[~is_late & ~is_gone].reset_index(drop=True)
    rows["is_delisting"] = (rows.stock_id % 13 == 0) & (rows.date == dates[-third])

    month_ends = rows.groupby(rows.date.dt.to_period("M")).date.transform("max")
    signals = rows.loc[rows.date == month_ends, ["date", "stock_id"]]
    noise = rng.normal(size=(2, len(signals)))
    signals["quality"] = noise[0]
    signals["dummy"] = np.where(noise[1] > 0.25, noise[1].round(), 0)
    signals["tech"] = signals.quality.where(signals.stock_id % 3 == 0)
    return rows, signals


def built(directory, rows, signals, frequency, **settings):
    warehouse = capaxis.open(directory / "warehouse")
    warehouse.load(rows, frequency=frequency)
    for axis in signals.columns[2:]:
        values = signals[["stock_id", "date", axis]].rename(columns={axis: "value"})
        warehouse.load(values.dropna(), axis=axis)
    warehouse.settings(risk_free=RATE, **settings)
    warehouse.build()
    return warehouse
