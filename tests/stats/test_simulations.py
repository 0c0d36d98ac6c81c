"""Null draws, bands, the ISE interval and the calibration's short cuts."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from capaxis._stats import calibration
from capaxis._stats.comparison import (
    CurvePair,
    curve_difference,
    ise_difference,
    quadratic_interval,
)
from capaxis._stats.estimate import Estimate, estimate_alphas
from capaxis._stats.regression import Design
from capaxis._stats.zero_curve import ise_p_value, zero_curve_test
from stats.simulated import ARCH, GRID, simulate

SIMULATION_ERROR = 0.015


def one_shock(size, terms=9):
    """A curve of ``size`` standard errors whose error has one shape, so that its law is known."""
    return Estimate(size * ARCH, np.outer(ARCH, ARCH), np.outer(np.full(terms, terms**-0.5), ARCH))


def test_with_one_shock_every_norm_is_a_z_test_or_a_t_test():
    test = zero_curve_test(one_shock(1.5), GRID, draws=50_000, seed=0)
    assert_allclose(test.p, 2 * stats.norm.sf(1.5), atol=SIMULATION_ERROR / 2)
    assert_allclose(test.p_small, 2 * stats.t.sf(1.5, 9), atol=SIMULATION_ERROR / 2)
    assert_allclose(test.half_width, stats.t.isf(0.025, 9) * ARCH, rtol=0.05)


def test_the_smallest_p_value_is_one_over_the_draws_plus_one():
    test = zero_curve_test(one_shock(50), GRID, draws=1_000, seed=0)
    assert_array_equal(test.p, 1 / 1_001)


def test_p_values_equal_those_of_the_papers_literal_draws():
    market = simulate(1, 240)
    estimate = estimate_alphas(Design(market.factors), market.bridge + 1e-4 * ARCH, 6)
    test = zero_curve_test(estimate, GRID, draws=50_000, seed=0)
    half = np.random.default_rng(1).multivariate_normal(0 * GRID, estimate.covariance, 20_000)
    size = np.abs(np.vstack([estimate.alpha, half, -half]))
    norms = np.array([np.trapezoid(size, GRID), np.trapezoid(size**2, GRID), size.max(axis=1)])
    assert_allclose(test.p, (norms >= norms[:, :1]).mean(axis=1), atol=SIMULATION_ERROR)
    assert 0.02 < test.p.min() < test.p.max() < 0.98


def test_with_more_cosine_terms_than_points_the_null_is_still_multivariate_t():
    market = simulate(1, 696)
    estimate = estimate_alphas(Design(market.factors), market.bridge[:, ::20], 6)
    test = zero_curve_test(estimate, GRID[::20], draws=50_000, seed=0)
    scale = estimate.cosine_root.T @ estimate.cosine_root
    law = stats.multivariate_t(shape=scale, df=31, allow_singular=True, seed=1)
    size = np.abs(np.vstack([estimate.alpha, law.rvs(40_000)]))
    norms = np.array([*np.trapezoid([size, size**2], GRID[::20]), size.max(axis=1)])
    assert_allclose(test.p_small, (norms >= norms[:, :1]).mean(axis=1), atol=SIMULATION_ERROR)
    assert 0.02 < test.p_small.min() < test.p_small.max() < 0.98


def test_a_curve_is_tested_alike_whatever_is_tested_with_it():
    market = simulate(2, 120)
    first, second = (
        estimate_alphas(Design(market.factors[:, :k]), market.bridge, 6) for k in (1, 3)
    )
    alone, _, together = (
        zero_curve_test(each, GRID, draws=2_000, seed=3) for each in (second, first, second)
    )
    for field in ("p", "p_small", "half_width"):
        assert_array_equal(getattr(together, field), getattr(alone, field))


@pytest.mark.parametrize("draws", [2_001, 60_000])  # one ends in a short batch
def test_the_quick_ise_p_values_are_those_of_the_whole_test(draws):
    market = simulate(2, 120)
    design, bridge, grid = Design(market.factors), market.bridge[:, ::10], GRID[::10]
    estimates = [estimate_alphas(design, bridge, lags) for lags in (0, 6)]
    tests = [zero_curve_test(each, grid, draws=draws, seed=3) for each in estimates]
    for _ in range(2):
        for estimate, test in zip(estimates, tests, strict=True):
            for is_small, expected in [(False, test.p[1]), (True, test.p_small[1])]:
                assert (
                    ise_p_value(estimate, grid, is_small=is_small, draws=draws, seed=3) == expected
                )


def test_p_values_do_not_depend_on_the_number_of_threads():
    script = """
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.regression import Design
from capaxis._stats.zero_curve import zero_curve_test
from stats.simulated import GRID, simulate
market = simulate(0, 100)
estimate = estimate_alphas(Design(market.factors), market.bridge, 6)
test = zero_curve_test(estimate, GRID, draws=2_000, seed=0)
print(*test.p, *test.p_small, f"{test.half_width.sum():.8g}")
"""
    one, two = (
        subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=Path(__file__).parents[1],
            env=os.environ | {"OPENBLAS_NUM_THREADS": threads},
        )
        for threads in "12"
    )
    assert one == two


def test_the_difference_of_curves_has_the_stacked_covariance():
    market = simulate(3, 120)
    designs, bridge = (
        (Design(market.factors[:, :1]), Design(market.factors)),
        market.bridge[:, 10::50],
    )
    pair, difference = (
        CurvePair(*designs, bridge, GRID[10::50]),
        curve_difference(*designs, bridge, 6),
    )
    contrast = np.vstack([np.eye(4), -np.eye(4)])
    root = pair.root(6) @ contrast
    assert_allclose(difference.covariance, root.T @ root)
    assert_allclose(difference.cosine_root, pair.root(None) @ contrast)


def test_an_axis_with_fewer_dates_keeps_its_own_standard_errors():
    market = simulate(3, 120)
    design, bridge = Design(market.factors), market.bridge[:, 10::50]
    root = CurvePair(design, design, bridge, GRID[10::50], np.arange(200) >= 80).root(6)
    assert_allclose(np.linalg.norm(root, axis=0)[:4], estimate_alphas(design, bridge, 6).se)


@pytest.mark.parametrize("is_small", [False, True])
def test_copies_of_an_axis_add_no_evidence_to_the_pooled_interval(is_small):
    market = simulate(3, 120, premia=(0.01, 0.01))
    designs = Design(market.factors[:, :1]), Design(market.factors)
    pair = CurvePair(*designs, market.bridge[:, ::50], GRID[::50])
    one, many = (
        ise_difference([pair] * n, lags=6, is_small=is_small, draws=20_000, seed=0) for n in (1, 20)
    )
    ise = [np.trapezoid(each.alphas(pair.returns) ** 2, pair.grid) for each in designs]
    assert_allclose([one.estimate, many.estimate], ise[0] - ise[1])
    margins = [(each.lower, each.upper) for each in (one, many)] - np.array(one.estimate)
    assert_allclose(*margins, rtol=0.06)


def against_a_zero_curve(size):
    """The interval for ISE, in squared standard errors, when the other curve is known to be 0."""
    ise = quadratic_interval([(np.array([size]), np.ones(1), np.ones((1, 1)))], None, 20_000, 0)
    return np.array([ise.lower, ise.upper])


def test_far_from_zero_the_ise_interval_is_the_square_of_the_usual_one():
    assert_allclose(np.sqrt(against_a_zero_curve(10)), [10 - 1.96, 10 + 1.96], atol=0.06)


def test_near_zero_the_ise_interval_excludes_zero_as_a_z_test_would():
    assert against_a_zero_curve(1.8)[0] <= 0 < against_a_zero_curve(2.5)[0]


@pytest.fixture(scope="module")
def resampling():
    market = simulate(4, 62)
    design, returns = Design(market.factors), market.bridge[:, ::20]
    (rows,) = calibration.BlockBootstrap(62, block=6, resamples=40, seed=0).batches(stream=0)
    return design, returns, rows


def test_resamples_are_circular_blocks(resampling):
    *_, rows = resampling
    steps = np.diff(rows, axis=1) % 62
    assert rows.shape == (40, 62)
    assert (np.delete(steps, np.s_[5::6], axis=1) == 1).all()
    assert (steps[:, 5::6] != 1).any()
    assert ((rows[:, :-1] == 61) & (rows[:, 1:] == 0)).any()


def test_a_resamples_alpha_equals_a_refit_of_its_panel(resampling):
    design, returns, rows = resampling
    factors, residuals = simulate(4, 62).factors, design.residuals(returns)
    regressors = np.column_stack([np.ones(62), factors])
    panels = factors @ design.betas(returns) + residuals[rows]
    refits = [np.linalg.lstsq(regressors, panel)[0][0] for panel in panels]
    assert_allclose(calibration.resampled_alphas(design, residuals, rows), refits, atol=1e-15)


def test_the_resample_operator_gives_each_resamples_own_covariances(resampling):
    design, returns, rows = resampling
    panel, rng = design.residuals(returns)[rows[0]], np.random.default_rng(0)
    refit, count = estimate_alphas(design, panel, 6), calibration.NULL_CURVES_PER_RESAMPLE
    outputs = np.array([calibration.resample_operator(design, 6, rng) @ panel for _ in range(400)])
    assert_allclose(outputs[0, 0], refit.alpha, atol=1e-15)
    assert_allclose(outputs[0, 1 + count :], refit.cosine_root, atol=1e-15)
    draws = outputs[:, 1 : 1 + count].reshape(-1, 11)
    assert_allclose(
        draws.T @ draws / len(draws), refit.covariance, atol=0.02 * refit.covariance.max()
    )


def test_bootstrap_critical_values_come_from_other_resamples_than_those_tested(resampling):
    # Tested against their own quantile, exactly 5 of 100 resamples would be rejected every time.
    design, returns, _ = resampling
    sizes = {
        calibration.rejection_rates([design], returns, GRID[::20], bootstrap, lags=6, draws=20)[
            0, 1, 0, 1
        ]
        for bootstrap in (calibration.BlockBootstrap(62, 6, 100, seed) for seed in range(5))
    }
    assert len(sizes) > 1


def test_calibration_finds_nominal_size_and_rising_power():
    market = simulate(5, 696)
    design, returns = Design(market.factors), (market.bridge + 4e-4 * ARCH)[:, ::20]
    bootstrap = calibration.BlockBootstrap(696, block=6, resamples=2_000, seed=0)
    (rates,) = calibration.rejection_rates(
        [design], returns, GRID[::20], bootstrap, lags=6, draws=5_000
    )
    assert_allclose(rates[:, 0], 0.05, atol=0.025)
    assert (np.diff(rates, axis=1) > 0).all()
    size = calibration.reestimated_size(design, returns, GRID[::20], bootstrap, lags=6)
    assert_allclose(size, 0.05, atol=0.025)
