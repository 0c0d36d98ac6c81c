"""The slow, obvious way: pivot the public tables, and run one statsmodels regression at a time."""

import numpy as np
import pandas as pd
import statsmodels.api as sm

FF3 = ["ff3.mkt_rf", "ff3.smb", "ff3.hml"]
FF5 = ["ff5.mkt_rf", "ff5.smb", "ff5.hml", "ff5.rmw", "ff5.cma"]
DAILY_BP, MONTHLY_BP = 252e4, 12e4
RTOL = 1e-8
DRAWS = 200  # for tests of numbers that are not simulated


def factors(warehouse, frequency="daily"):
    rows = warehouse.sql(
        "select date, provider || '.' || factor as name, ret from factors "
        f"where frequency = '{frequency}'"
    )
    return rows.pivot(index="date", columns="name", values="ret")


def _rows(warehouse, table, frequency, schedule, axis):
    rows = warehouse.sql(
        f"select * from {table}_{frequency} where schedule = '{schedule}' and axis = '{axis}'"
    )
    return (
        rows if frequency == "daily" else rows[rows.is_complete].rename(columns={"month": "date"})
    )


def bridge(
    warehouse, frequency="daily", column="bridge_return", schedule="annual_jul", axis="market_cap"
):
    rows = _rows(warehouse, "bridge", frequency, schedule, axis)
    return rows.pivot(index="date", columns="p", values=column)


def totals(warehouse, frequency="daily", schedule="annual_jul", axis="market_cap"):
    return _rows(warehouse, "rank_area", frequency, schedule, axis).set_index("date").sort_index()


def regress(returns, regressors, lags=0):
    """On the dates that both have."""
    both = pd.concat([returns.rename("y"), regressors], axis=1, sort=True).dropna()
    return sm.OLS(both.pop("y"), sm.add_constant(both)).fit(
        cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False}, use_t=False
    )


def alphas(returns, regressors):
    design = sm.add_constant(regressors.loc[returns.index]).to_numpy()
    return returns.apply(lambda column: sm.OLS(column.to_numpy(), design).fit().params[0])


def grs(excess, regressors):
    """Gibbons, Ross and Shanken's statistic, and its denominator's degrees of freedom."""
    (n_obs, n_assets), n_factors = excess.shape, regressors.shape[1]
    fits = [regress(excess[asset], regressors) for asset in excess]
    alpha = np.array([fit.params["const"] for fit in fits])
    sigma = np.cov([fit.resid for fit in fits], ddof=0)
    squared_sharpe = regressors.mean() @ np.linalg.solve(regressors.cov(ddof=0), regressors.mean())
    df_error = n_obs - n_assets - n_factors
    return df_error / n_assets * alpha @ np.linalg.solve(sigma, alpha) / (
        1 + squared_sharpe
    ), df_error


def functionals(curve):
    """SA, IAE, ISE and SUP of a Series indexed by p."""
    areas = [np.trapezoid(values, curve.index) for values in (curve, curve.abs(), curve**2)]
    return [*areas, curve.abs().max()]


def functionals_of(record):
    return [record[field] for field in ("sa_bp", "iae_bp", "ise_bp2", "sup_bp")]


def only(frame, **values):
    """The one record with these values."""
    (record,) = frame.loc[(frame[list(values)] == pd.Series(values)).all(axis=1)].to_dict("records")
    return record
