"""The portfolios' alphas and the factors' table, against statsmodels."""

import numpy as np
import pandas as pd
import pytest

from analyses import by_hand
from analyses.by_hand import FF3, MONTHLY_BP, RTOL, only


@pytest.fixture(scope="module")
def result(warehouse):
    return warehouse.alphas(models=["CAPM", "FF3"], bridge="public-deciles", frequency="monthly")


@pytest.fixture(scope="module")
def factors(warehouse, result):
    return by_hand.factors(warehouse, "monthly").loc[result.factor_returns.index]


def test_each_portfolio_and_the_spread_match_statsmodels(warehouse, result, factors):
    rows = warehouse.sql("from public_size_deciles")
    returns = rows.pivot(index="month", columns="decile", values="ret")
    excess = {f"D{decile}": returns[decile] - factors["ff3.rf"] for decile in range(10, 0, -1)}
    excess["high less low"] = returns[10] - returns[1]
    assert list(result.table.portfolio) == 2 * list(excess)
    for name, series in excess.items():
        fit = by_hand.regress(series, factors[FF3], lags=6)
        record = only(result.table, model="FF3", portfolio=name)
        fields = ["mean_excess_bp", "alpha_bp", "t", "r2", *(f"beta_{factor}" for factor in FF3)]
        in_bp = MONTHLY_BP * np.array([fit.model.endog.mean(), fit.params["const"]])
        expected = [*in_bp, fit.tvalues["const"], fit.rsquared, *fit.params[FF3]]
        np.testing.assert_allclose([record[field] for field in fields], expected, RTOL)
    top = rows[rows.month.isin(factors.index) & (rows.decile == 10)]
    assert result.table.cap_share[0] == pytest.approx(top.cap_share.mean(), RTOL)


def test_the_factors_table_matches_statsmodels(result, factors):
    for record in result.factors.itertuples():
        series = factors[record.factor]
        fit = by_hand.regress(series * MONTHLY_BP, pd.DataFrame(index=series.index), lags=6)
        sharpe = np.sqrt(12) * series.mean() / series.std()
        expected = [*fit.params, *fit.tvalues, np.sqrt(12) * 1e4 * series.std(), sharpe]
        np.testing.assert_allclose(record[2:], expected, RTOL)
    pd.testing.assert_frame_equal(result.correlations, factors[FF3].corr(), check_names=False)


def test_tangency_weights_are_those_of_a_regression_of_ones_on_the_factors(result, factors):
    """Britten-Jones (1999)."""
    slopes = np.linalg.lstsq(factors[FF3], np.ones(len(factors)))[0]
    weights = result.tangency.query("model == 'FF3'").weight
    np.testing.assert_allclose(weights, slopes / abs(slopes.sum()), RTOL)


def test_a_stock_axis_is_cut_into_tenths_of_cap_that_add_up_to_the_market(monthly_market):
    table = monthly_market.alphas(models="market", axis="quality", schedule="monthly").table
    assert table.cap_share[:10].sum() == pytest.approx(1)
    assert table.cap_share[:10].to_numpy() == pytest.approx(0.1, abs=0.02)
    assert table.alpha_bp[10] == pytest.approx(table.alpha_bp[0] - table.alpha_bp[9], RTOL)


def test_ff5_along_value_on_frenchs_files(public):
    table = public.alphas(models="FF5", axis="value", start=1967, end=2024).table
    assert table.alpha_bp[[0, 9, 10]].round(1).tolist() == [-48.0, 90.2, -138.2]
