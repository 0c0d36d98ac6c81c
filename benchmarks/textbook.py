"""The diagnostic's statistics by the textbook's loops, as the paper states them."""

import numpy as np

from benchmarks.answers import GRID, Array


def diagnose(bridge: Array, factors: Array, lags: int, draws: int) -> tuple[float, Array]:
    """IAE in basis points a year, and the p-values of IAE, ISE and SUP, for daily returns."""
    n_days = len(bridge)
    design = np.column_stack([np.ones(n_days), factors])
    intercept_weights = n_days * design @ np.linalg.inv(design.T @ design)[0]
    alphas, influence = np.empty(GRID.size), np.empty_like(bridge)
    for point in range(GRID.size):
        coefficients = np.linalg.lstsq(design, bridge[:, point])[0]
        alphas[point] = coefficients[0]
        influence[:, point] = intercept_weights * (bridge[:, point] - design @ coefficients)

    long_run = influence.T @ influence / n_days
    for lag in range(1, lags + 1):
        autocovariance = influence[lag:].T @ influence[:-lag] / n_days
        long_run += (1 - lag / (lags + 1)) * (autocovariance + autocovariance.T)

    variances, directions = np.linalg.eigh(long_run / n_days)
    root = directions * np.sqrt(np.maximum(variances, 0))
    normals = np.random.default_rng(0).standard_normal((draws // 2, GRID.size))
    null = _functionals(np.vstack([normals, -normals]) @ root.T)
    observed = _functionals(alphas[None])
    return 252e4 * float(observed[0, 0]), (1 + (null >= observed).sum(axis=0)) / (1 + draws)


def _functionals(curves: Array) -> Array:
    sizes = np.abs(curves)
    return np.column_stack(
        [np.trapezoid(sizes, GRID), np.trapezoid(sizes**2, GRID), sizes.max(axis=1)]
    )
