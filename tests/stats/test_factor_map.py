import numpy as np
import pytest
from scipy import stats

from capaxis._stats.factor_map import max_sharpe, on_frontier, pearson, spearman


def test_spearman_equals_scipy_with_ties():
    x, y = np.random.default_rng(0).integers(0, 6, (2, 40)).astype(float)
    assert spearman(x, y) == pytest.approx(stats.spearmanr(x, y).statistic)


def test_too_few_points_or_a_constant_have_no_correlation():
    assert np.isnan(pearson(np.arange(2.0), np.arange(2.0)))
    assert np.isnan(pearson(np.arange(5.0), np.ones(5)))


def test_squared_sharpe_ratios_of_uncorrelated_factors_add_up():
    factors = np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]]) + np.array([0.3, 0.4])
    assert max_sharpe(factors, 12) == pytest.approx(np.sqrt(12 * (0.09 + 0.16) / (4 / 3)))


def test_the_frontier_keeps_the_best_gain_so_far():
    footprint, gain = np.array([3.0, 1, 2, 2, 4]), np.array([0.2, 0.1, 0.3, 0.25, 0.9])
    assert on_frontier(footprint, gain).tolist() == [False, True, True, False, True]
