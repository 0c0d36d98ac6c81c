"""Coordinates of a factor, and their associations across factors (paper, sections 4.10 and 6)."""

import numpy as np

from capaxis._stats.arrays import Array

_ROUNDING = 1e-11  # values that differ by less than this share are one value


def max_sharpe(factors: Array, periods_per_year: float, n_before: int | None = None) -> float:
    """The annual Sharpe ratio of the tangency portfolio of excess returns (T, K).

    That is sqrt(periods x mu' Sigma^-1 mu), where Sigma has divisor T - 1. Out of sample, the
    weights come from the first ``n_before`` periods, and the ratio from the rest.
    """
    earlier = factors[:n_before]
    covariance = np.atleast_2d(np.cov(earlier, rowvar=False))
    returns = factors[n_before:] @ np.linalg.solve(covariance, earlier.mean(axis=0))
    return float(np.sqrt(periods_per_year) * returns.mean() / (returns.std(ddof=1) or 1.0))


def pearson(x: Array, y: Array) -> float:
    """The correlation, or NaN for fewer than three points, a missing value or a constant."""
    return float(np.corrcoef(x, y)[0, 1]) if _varies(x) and _varies(y) else np.nan


def spearman(x: Array, y: Array) -> float:
    """The correlation of ranks, or NaN as for `pearson`. Ties share their mean rank."""
    return pearson(_ranks(x), _ranks(y)) if _varies(x) and _varies(y) else np.nan


def _ranks(values: Array) -> Array:
    """scipy.stats has this, but takes most of a second to import."""
    _, position, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts - 1) / 2)[position])


def residualize(y: Array, x: Array) -> Array:
    """What is left of y after least squares on a constant and x."""
    regressors = np.column_stack([np.ones(len(x)), x])
    return np.asarray(y - regressors @ np.linalg.lstsq(regressors, y)[0])


def on_frontier(footprint: Array, gain: Array) -> Array:
    """Whether each factor has the largest gain among those with no larger footprint."""
    order = np.lexsort((-gain, footprint))
    is_record = np.empty(len(gain), dtype=bool)
    is_record[order] = gain[order] >= np.maximum.accumulate(gain[order])
    return is_record


def _varies(values: Array) -> bool:
    return len(values) >= 3 and bool(np.std(values) > _ROUNDING * np.abs(values).max())
