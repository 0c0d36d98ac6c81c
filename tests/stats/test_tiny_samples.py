"""On the smallest samples that an analysis accepts, NumPy must have nothing to warn about."""

import numpy as np
import pytest

from capaxis._stats import calibration
from capaxis._stats.added_factors import curve_changes
from capaxis._stats.comparison import CurvePair, curve_difference, ise_difference
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.factor_map import pearson, spearman
from capaxis._stats.family import family_test
from capaxis._stats.joint_alphas import grs, grs_hac
from capaxis._stats.regression import Design
from capaxis._stats.sign_flips import alpha_scores, flip_p_values
from capaxis._stats.spanning import compare_sharpe, spanning_regression
from capaxis._stats.verdict import VerdictRule
from capaxis._stats.zero_curve import zero_curve_test
from stats.simulated import ARCH, GRID, simulate

pytestmark = pytest.mark.filterwarnings("error")

BRIDGES = {
    "ordinary": lambda market: market.bridge,
    "zero": lambda market: 0 * market.bridge,
    "constant": lambda market: 0 * market.bridge + ARCH,
    "spanned": lambda market: np.outer(market.factors[:, 0], ARCH),
    "one shock": lambda market: np.outer(market.bridge[:, 100], ARCH),
    "one date": lambda market: market.bridge * (np.arange(len(market.bridge)) == 1)[:, None],
}


@pytest.mark.parametrize("seed", range(5))
def test_the_band_is_finite_when_its_variance_has_one_term(seed):
    market = simulate(seed, 4)
    estimate = estimate_alphas(Design(market.factors[:, :1]), market.bridge, 1)
    test = zero_curve_test(estimate, GRID, draws=100, seed=seed)
    assert estimate.degrees_of_freedom == 1
    assert np.isfinite(test.half_width).all()


@pytest.mark.parametrize("kind", BRIDGES)
@pytest.mark.parametrize(("n_obs", "lags"), [(5, 0), (5, 4), (8, 21), (12, 6), (33, 6)])
def test_every_p_value_is_a_probability_or_undefined(n_obs, lags, kind):
    market = simulate(n_obs, n_obs)
    bridge, grid, factors = BRIDGES[kind](market)[:, ::20], GRID[::20], market.factors
    small, large = Design(factors[:, :1]), Design(factors[:, :2])
    estimates = [estimate_alphas(large, bridge, lags), curve_difference(small, large, bridge, lags)]
    joint = [grs(large, bridge[:, 1:3]), grs_hac(large, bridge[:, 1:3], lags)]
    bootstrap = calibration.BlockBootstrap(n_obs, block=2, resamples=10, seed=0)
    found = [
        *(
            (test.p, test.p_small)
            for test in (zero_curve_test(e, grid, draws=100, seed=0) for e in estimates)
        ),
        family_test(estimates[0], VerdictRule(n_obs, n_obs), lags).p,
        flip_p_values([alpha_scores(large, bridge, grid)], draws=100, seed=0),
        curve_changes(small, factors, bridge, grid, draws=100, seed=0).p_family,
        [test.p for test in joint if test],
        spanning_regression(factors[:, :2], bridge[:, 5], lags).p,
        compare_sharpe(factors[:, :2], factors[:, 1:3], lags=lags, periods_per_year=12).p,
        calibration.rejection_rates([large], bridge, grid, bootstrap, lags=lags, draws=20),
        calibration.reestimated_size(large, bridge, grid, bootstrap, lags=lags),
    ]
    p_values = np.concatenate([np.ravel(each) for each in found])
    assert (np.isnan(p_values) | ((p_values >= 0) & (p_values <= 1))).all()

    for is_small in (False, True):
        pairs = [CurvePair(small, large, bridge, grid)]
        ise = ise_difference(pairs, lags=lags, is_small=is_small, draws=200, seed=0)
        assert ise.lower <= ise.estimate <= ise.upper


@pytest.mark.parametrize("correlation", [pearson, spearman])
@pytest.mark.parametrize("values", [[], [1], [1, 2], [1, 1, 1], [1, 2, np.nan]])
def test_an_undefined_correlation_is_nan(correlation, values):
    assert np.isnan(correlation(np.array(values, dtype=float), np.arange(float(len(values)))))


def test_values_that_differ_only_by_rounding_have_no_linear_correlation():
    assert np.isnan(pearson(np.array([0.3, 0.1 + 0.2, 0.3]), np.arange(3.0)))
