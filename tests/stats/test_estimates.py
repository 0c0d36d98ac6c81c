"""Regressions and covariances, against statsmodels, arch and the literal formulas."""

import numpy as np
import pytest
import statsmodels.api as sm
from arch.covariance.kernel import Bartlett
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

from capaxis._stats.covariance import (
    cosine_root,
    cosine_terms,
    floored_square_root,
    newey_west_root,
)
from capaxis._stats.estimate import estimate_alphas, influences
from capaxis._stats.factor_map import max_sharpe
from capaxis._stats.family import false_discovery_rates, family_test, holm
from capaxis._stats.functionals import summarize
from capaxis._stats.regression import CollinearError, Design
from capaxis._stats.verdict import VerdictRule
from stats.simulated import simulate

RTOL = 1e-9


@pytest.fixture(scope="module")
def market():
    return simulate(0, 125, premia=(0.004, 0.002))


@pytest.mark.parametrize("lags", [0, 1, 6, 21])
def test_every_estimate_equals_one_statsmodels_regression(market, lags):
    design = Design(market.factors)
    estimate = estimate_alphas(design, market.bridge, lags)
    for point in (1, 66, 199):
        fit = sm.OLS(market.bridge[:, point], sm.add_constant(market.factors)).fit(
            cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False}, use_t=False
        )
        ours = [estimate.alpha, estimate.se, estimate.t, estimate.p]
        theirs = [fit.params, fit.bse, fit.tvalues, fit.pvalues]
        assert_allclose([x[point] for x in ours], [x[0] for x in theirs], rtol=RTOL)
        assert_allclose(design.betas(market.bridge)[:, point], fit.params[1:], rtol=RTOL)
        assert_allclose(design.r_squared(market.bridge[:, point]), fit.rsquared, rtol=RTOL)


def literal_influence(market):
    regressors = sm.add_constant(market.factors)
    residuals = market.bridge - regressors @ np.linalg.lstsq(regressors, market.bridge)[0]
    inverse_q = np.linalg.inv(regressors.T @ regressors / len(regressors))
    return (regressors @ inverse_q[0])[:, None] * residuals


def test_the_cross_grid_covariance_equals_arch(market):
    expected = Bartlett(literal_influence(market), bandwidth=6, center=False).cov.long_run
    estimate = estimate_alphas(Design(market.factors), market.bridge, 6)
    assert_allclose(estimate.covariance * 125, expected, rtol=0, atol=RTOL * expected.max())


@pytest.mark.parametrize(
    ("lags", "expected"), [(0, 14 / 3), (1, 10 / 3), (5, (14 - 8 * 5 / 6 - 6 * 4 / 6) / 3)]
)
def test_newey_west_by_hand(lags, expected):
    # For psi = 1, 2, -3: 3 Gamma_0 = 14, 3 Gamma_1 = -4 and 3 Gamma_2 = -3.
    root = newey_west_root(np.array([[1.0], [2.0], [-3.0]]), lags)
    assert (root.T @ root).item() == pytest.approx(expected)


def test_the_small_sample_test_equals_its_formula(market):
    leverage = sm.OLS(market.bridge[:, 1], sm.add_constant(market.factors)).fit().get_influence()
    psi = literal_influence(market)[:, 80] / np.sqrt(1 - leverage.hat_matrix_diag)
    terms = [
        np.sqrt(2 / 125)
        * sum(psi[t - 1] * np.cos(np.pi * j * (t - 0.5) / 125) for t in range(1, 126))
        for j in range(1, 11)
    ]
    estimate = estimate_alphas(Design(market.factors), market.bridge, 6)
    t = estimate.alpha[80] / np.sqrt(np.mean(np.square(terms)) / 125)
    assert_allclose(estimate.p_small[80], 2 * stats.t.sf(abs(t), 10), rtol=RTOL)


@pytest.mark.parametrize("shape", [(13, 1), (697, 1), (697, 3)])
def test_the_cosine_root_is_the_literal_sum_for_one_return_and_for_several(shape):
    influence, n_obs = np.random.default_rng(0).normal(size=shape), shape[0]
    terms = np.arange(1, cosine_terms(n_obs) + 1)
    cosines = np.cos(np.pi * np.outer(terms, np.arange(1, n_obs + 1) - 0.5) / n_obs)
    expected = np.sqrt(2 / n_obs / len(terms)) * cosines @ influence
    np.testing.assert_allclose(cosine_root(influence), expected, rtol=0, atol=1e-12)


def test_cosine_terms_are_exact_where_floats_fall_short():
    expected = {4: 1, 124: 9, 125: 10, 696: 31, 999: 39, 1_000: 40, 8_000: 160, 14_598: 238}
    assert {n_obs: cosine_terms(n_obs) for n_obs in expected} == expected


def test_the_eigenvalue_floor_is_recorded():
    root, adjustment = floored_square_root(np.diag([4.0, 1.0, -0.5]))
    assert_allclose(root, np.diag([2, 1, 2e-6]), atol=1e-15)
    assert adjustment == pytest.approx(0.5 / 4.5)


def test_functionals_by_hand_on_an_uneven_grid():
    found = summarize(np.array([0.0, -4, 2, 4, 0]), np.array([0, 0.5, 0.6, 0.8, 1]))
    # The weights are 0.25, 0.3, 0.15, 0.2 and 0.1.
    assert_allclose([found.sa, found.iae, found.ise], [-0.1, 2.3, 8.6])
    assert (found.sup, found.sup_at) == (4, 0.5)
    assert found.coherence == pytest.approx(0.1 / 2.3)


def test_collinear_and_constant_factors_are_named(market):
    a, b, c = market.factors.T[:3]
    for columns, guilty in (
        ([a, b, c, a - 2 * c], [0, 2, 3]),
        ([a, 0 * b], [1]),
        ([b * 0 + 1, a], [0]),
    ):
        with pytest.raises(CollinearError) as raised:
            Design(np.column_stack(columns))
        assert raised.value.columns == guilty


def test_a_return_that_the_factors_span_has_no_t_statistic(market):
    spanned = market.factors @ np.arange(5.0)
    assert not influences(Design(market.factors), spanned[:, None])[0].any()
    assert np.isnan(estimate_alphas(Design(market.factors), spanned, 6).t).all()


@pytest.mark.parametrize(("adjust", "method"), [(holm, "holm"), (false_discovery_rates, "fdr_bh")])
def test_adjustments_equal_statsmodels_and_pass_over_undefined_tests(adjust, method):
    p_values = np.random.default_rng(0).uniform(0, 0.3, 10)
    adjusted = adjust(np.insert(p_values, 3, np.nan))
    assert np.isnan(adjusted[3])
    assert_allclose(np.delete(adjusted, 3), multipletests(p_values, method=method)[1])


def test_nearly_collinear_factors_lose_no_accuracy(market):
    factors = market.factors.copy()
    factors[:, 1] = factors[:, 0] + 1e-5 * factors[:, 1]
    design, pseudo_inverse = Design(factors), np.linalg.pinv(sm.add_constant(factors))
    assert_allclose(design.alpha_weights, pseudo_inverse[0], atol=1e-11)
    assert not design.residuals(factors).any()


def test_out_of_sample_alphas_and_sharpe_ratios_use_the_earlier_fit(market):
    earlier, later, bridge = market.factors[:60], market.factors[60:], market.bridge[:, 50]
    betas = sm.OLS(bridge[:60], sm.add_constant(earlier)).fit().params[1:]
    design = Design(market.factors, 60)
    assert_allclose(design.betas(bridge), betas, rtol=RTOL)
    assert_allclose(design.alphas(bridge), np.mean(bridge[60:] - later @ betas), rtol=RTOL)
    held = later @ np.linalg.inv(np.cov(earlier.T)) @ earlier.mean(axis=0)
    assert_allclose(max_sharpe(market.factors, 12, 60), 12**0.5 * held.mean() / held.std(ddof=1))


def test_holm_by_hand():
    """In rising order: 4 x 0.01, 3 x 0.03, then 2 x 0.04 raised to the one before, and 1 x 0.5."""
    adjusted = holm(np.array([0.04, 0.5, np.nan, 0.01, 0.03]))
    assert_allclose(adjusted, [0.09, 0.5, np.nan, 0.04, 0.09])


@pytest.mark.parametrize("n_months", [239, 240])
def test_a_family_is_tested_against_the_t_law_of_the_estimator_that_it_rests_on(market, n_months):
    returns = market.bridge[:, 20:200:40] + 6e-4
    estimate = estimate_alphas(Design(market.factors), returns, 6)
    test = family_test(estimate, VerdictRule(125, n_months), 6)
    se, terms = estimate.se, 125 / sum((1 - abs(h) / 7) ** 2 for h in range(-6, 7))
    if n_months < 240:
        se, terms = estimate.se_small, 10
    p_values = 2 * stats.t.sf(np.abs(estimate.alpha / se), terms)
    assert_allclose(test.p_verdict, multipletests(p_values, method="holm")[1], rtol=RTOL)
    assert_allclose(test.half_width, stats.t.isf(0.025 / 5, terms) * se, rtol=RTOL)
    assert np.isnan(family_test(estimate, VerdictRule(59, n_months), 6).p_verdict).all()


@pytest.mark.parametrize(
    ("n_obs", "n_months", "verdict"),
    [(59, 59, None), (60, 60, False), (5_000, 239, False), (240, 240, True), (60, 3, False)],
)
def test_the_verdict_rests_on_the_p_value_that_the_sample_can_bear(n_obs, n_months, verdict):
    rule = VerdictRule(n_obs, n_months)
    assert rule.rejects(rule.choose(p_paper=0.01, p_small=0.2)) is verdict
