"""GRS, spanning regressions and Sharpe ratios, against statsmodels, linearmodels and by hand."""

import subprocess
import sys

import numpy as np
import pytest
import statsmodels.api as sm
from linearmodels.asset_pricing import TradedFactorModel
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.multivariate.manova import MANOVA

from capaxis._stats.estimate import influences
from capaxis._stats.joint_alphas import grs, grs_hac
from capaxis._stats.regression import Design
from capaxis._stats.spanning import compare_sharpe, spanning_regression
from stats.simulated import shocks

RTOL, MONTHS, LAGS = 1e-8, 240, 6
TERMS = MONTHS / sum((1 - abs(h) / 7) ** 2 for h in range(-6, 7))


@pytest.fixture(scope="module")
def factors():
    return shocks(np.random.default_rng(0), MONTHS, 5) * 0.03 + [0.006, 0.004, 0.009, 0.003, 0.002]


@pytest.fixture(scope="module")
def assets(factors):
    rng = np.random.default_rng(1)
    return 0.001 + factors @ rng.normal(size=(5, 10)) + 0.01 * shocks(rng, MONTHS, 10)


def kept_by_bartlett(influence):
    """The weighted sum of an AR(1)'s autocorrelations, over their whole sum."""
    psi = np.reshape(influence, (MONTHS, -1))
    r = max(np.trace(np.linalg.solve(psi.T @ psi, psi[1:].T @ psi[:-1])) / psi.shape[1], 0)
    return sum((1 - abs(h) / 7) * r ** abs(h) for h in range(-6, 7)) * (1 - r) / (1 + r)


def test_grs_by_hand():
    # The factor has mean 1 and variance 1. The asset has alpha 3, and residuals of variance 1.
    factor, residual = np.array([0.0, 0, 2, 2]), np.array([1.0, -1, 1, -1])
    test = grs(Design(factor), 3 + 0.5 * factor + residual)
    assert test.f == pytest.approx((4 - 1 - 1) / 1 * 9 / (1 + 1))
    assert test.p == pytest.approx(stats.f.sf(9, 1, 2))


def test_grs_is_statsmodels_multivariate_test_of_the_constant(factors, assets):
    table = MANOVA(assets, sm.add_constant(factors)).mv_test([("alpha", np.eye(6)[:1])])
    expected = table["alpha"]["stat"].loc["Wilks' lambda", ["F Value", "Pr > F", "Den DF"]]
    test = grs(Design(factors), assets)
    assert_allclose([test.f, test.p, test.df_error], expected.astype(float), rtol=RTOL)


def test_the_hac_form_is_linearmodels_wald_statistic_read_against_f(factors, assets):
    fit = TradedFactorModel(assets, factors).fit("kernel", debiased=False, bandwidth=LAGS)
    kept = kept_by_bartlett(influences(Design(factors), assets)[0])
    assert 0.9 < kept < 0.99
    f = fit.j_statistic.stat * (1 - 12 / MONTHS) * kept * (TERMS - 9) / (10 * TERMS)
    test = grs_hac(Design(factors), assets, LAGS)
    assert_allclose([test.f, test.p], [f, stats.f.sf(f, 10, TERMS - 9)], rtol=RTOL)


@pytest.mark.parametrize("test", [grs, lambda *inputs: grs_hac(*inputs, LAGS)])
class TestAssetsThatSpanAFactor:
    @pytest.mark.parametrize("tracking_error", [1e-2, 1e-4, 1e-6])
    def test_almost(self, test, factors, assets, tracking_error):
        # The tenth asset is replaced by a portfolio that adds up with the rest to the market.
        last = factors[:, 0] - assets[:, :9].sum(axis=1) + tracking_error * assets[:, 9]
        found = test(Design(factors), np.column_stack([assets[:, :9], last]))
        assert found.df_assets == 10
        assert found.f == pytest.approx(test(Design(factors), assets).f, rel=1e-6)

    def test_exactly(self, test, factors, assets):
        last = factors[:, 0] - assets[:, :9].sum(axis=1)
        found = test(Design(factors), np.column_stack([assets[:, :9], last, 0 * last]))
        assert found.df_assets == 9
        assert found.p == pytest.approx(test(Design(factors), assets[:, :9]).p, rel=RTOL)

    def test_undefined(self, test, factors, assets):
        design = Design(factors)
        assert test(design, factors[:, :2]) is None
        assert test(design, 0 * assets) is None
        assert test(design, np.column_stack([assets, factors[:, 0] + 0.001])) is None
        assert test(design, np.where(assets == assets.max(), np.nan, assets)) is None
        assert test(Design(factors[:15]), assets[:15]) is None


def test_a_spanning_regression_is_the_joint_test_of_one_asset(factors):
    found, design = spanning_regression(factors[:, :2], factors[:, 3], LAGS), Design(factors[:, :2])
    fit = sm.OLS(factors[:, 3], sm.add_constant(factors[:, :2])).fit(
        cov_type="HAC", cov_kwds={"maxlags": LAGS, "use_correction": False}
    )
    expected = [fit.params[0], fit.tvalues[0], fit.rsquared]
    assert_allclose([found.alpha, found.t, found.r_squared], expected, rtol=RTOL)
    kept = (1 - 9 / MONTHS) * kept_by_bartlett(influences(design, factors[:, [3]])[0])
    assert found.p == pytest.approx(2 * stats.t.sf(abs(found.t) * np.sqrt(kept), TERMS))
    assert np.isnan(spanning_regression(factors, factors[:, :2].sum(axis=1), LAGS).p)


def sharpe(factors_a, factors_b):
    return compare_sharpe(factors_a, factors_b, lags=LAGS, periods_per_year=12)


def test_nested_models_are_compared_by_the_added_factors_alphas(factors):
    small = factors[:, :3] @ np.triu(np.ones((3, 3)))  # the same span under other names
    expected = grs_hac(Design(factors[:, :3]), factors[:, 3:], LAGS).p
    for found in (sharpe(small, factors), sharpe(factors, small)):
        assert (found.relation, found.p) == ("nested", pytest.approx(expected, rel=RTOL))
    # The identity of Gibbons, Ross and Shanken ties the two ratios to their statistic.
    large, less = (1 + s**2 / 12 * MONTHS / (MONTHS - 1) for s in (found.sharpe_a, found.sharpe_b))
    assert (large / less - 1) * 235 / 2 == pytest.approx(grs(Design(small), factors[:, 3:]).f)


def test_models_with_one_span_have_no_test(factors):
    found = sharpe(factors, factors[:, ::-1] * 2)
    assert (found.relation, found.sharpe_a) == ("same", pytest.approx(found.sharpe_b))
    assert np.isnan(found.p)


def test_the_non_nested_test_equals_a_numerical_delta_method(factors):
    first, second = factors[:, [0, 2]], factors[:, [0, 3, 4]]

    def squared_sharpe(returns, weights):
        means = weights @ returns
        return means @ np.linalg.solve(np.cov(returns.T, aweights=weights, ddof=0), means)

    def gap(weights):
        return squared_sharpe(first, weights) - squared_sharpe(second, weights)

    even, step = np.full(MONTHS, 1 / MONTHS), 1e-6
    influence = [
        (gap(even + step * (date - even)) - gap(even - step * (date - even))) / (2 * step)
        for date in np.eye(MONTHS)
    ]
    se = sm.OLS(influence, even * MONTHS).fit(cov_type="HAC", cov_kwds={"maxlags": LAGS}).bse[0]
    unbiased = (squared_sharpe(first, even) * 236 - squared_sharpe(second, even) * 235 + 1) / MONTHS
    kept = (1 - 7 / MONTHS) * kept_by_bartlett(influence)
    expected = 2 * stats.t.sf(abs(unbiased / se) * np.sqrt(kept), TERMS)
    found = sharpe(first, second)
    assert (found.relation, found.p) == ("non-nested", pytest.approx(expected, rel=1e-5))
    assert 0.01 < expected < 0.99


def test_importing_the_statistics_loads_no_slow_library():
    script = """
import importlib, pkgutil, sys
from capaxis import _stats
for module in pkgutil.iter_modules(_stats.__path__, "capaxis._stats."):
    importlib.import_module(module.name)
print([name for name in ("statsmodels", "scipy.stats") if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
