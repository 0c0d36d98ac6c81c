"""Test that an alpha curve is zero at every grid point, and put a simultaneous band round it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import floored_square_root
from capaxis._stats.estimate import Estimate
from capaxis._stats.functionals import Functionals, norms, summarize, trapezoid_weights
from capaxis._stats.null_curves import NullCurves, upper_tail
from capaxis._stats.verdict import LEVEL

_BAND_DRAWS = 4_000


@dataclass(frozen=True)
class ZeroCurveTest:
    """The null is alpha(p) = 0 for every p on the grid.

    Attributes
    ----------
    p, p_small : (3,) the p-values of IAE, ISE and SUP, by the paper's HAC-Gaussian null and by the
        small-sample one. NaN if the factors span every return, which leaves no error to simulate.
    half_width : (L,) of the band that covers the whole true curve with 95% confidence.
    eigen_adjustment : the share of the total variance that the eigenvalue floor added.
    """

    estimate: Estimate
    functionals: Functionals
    p: Array
    p_small: Array
    half_width: Array
    eigen_adjustment: float


def zero_curve_test(estimate: Estimate, grid: Array, *, draws: int, seed: int) -> ZeroCurveTest:
    weights = trapezoid_weights(grid)
    root, adjustment = floored_square_root(estimate.covariance)
    gaussian = NullCurves(root, weights, draws, seed).norms()
    student = _student_null(estimate, weights, draws, seed).norms()
    observed, is_defined = norms(estimate.alpha, weights), estimate.se.any()
    return ZeroCurveTest(
        estimate,
        summarize(estimate.alpha, grid),
        p=np.where(is_defined, upper_tail(observed, gaussian), np.nan),
        p_small=np.where(is_defined, upper_tail(observed, student), np.nan),
        half_width=_band_half_width(estimate, root, seed),
        eigen_adjustment=adjustment,
    )


def ise_p_value(estimate: Estimate, grid: Array, *, is_small: bool, draws: int, seed: int) -> float:
    """One ISE p-value of `zero_curve_test`, the small-sample test's or the paper's.

    It takes a tenth of the time, for callers that need many and nothing else.
    """
    if not estimate.se.any():
        return np.nan
    weights = trapezoid_weights(grid)
    if is_small:
        null = _student_null(estimate, weights, draws, seed)
    else:
        null = NullCurves(floored_square_root(estimate.covariance)[0], weights, draws, seed)
    return float(upper_tail(weights @ estimate.alpha**2, null.ise()))


def _student_null(estimate: Estimate, weights: Array, draws: int, seed: int) -> NullCurves:
    return NullCurves(estimate.cosine_root, weights, draws, seed, estimate.degrees_of_freedom)


def _band_half_width(estimate: Estimate, root: Array, seed: int) -> Array:
    """A sup-t band on the cosine standard errors, which allows for their own sampling error.

    The cosine variance is like a mean of v squared null curves, independent of the alphas. So each
    simulated curve is divided, point by point, by the root mean square of the v curves after it.
    """
    terms = estimate.degrees_of_freedom
    normals = _band_normals(seed, _BAND_DRAWS + terms, len(root))
    squares = (root[:, estimate.se > 0].T @ normals.T) ** 2  # the bridge's two ends have no error
    running = np.cumsum(squares, axis=1)
    sums = running[:, terms:] - running[:, :-terms]
    # On a tiny sample v is 1 or 2, and so few terms can vanish in the running sum's rounding.
    np.maximum(sums, np.spacing(running[:, -1:]), out=sums)
    t_squared = terms * np.divide(squares[:, :-terms], sums, out=sums).max(axis=0, initial=0.0)
    critical_value = np.sqrt(np.quantile(t_squared, 1 - LEVEL))
    return np.asarray(critical_value * estimate.se_small)


@lru_cache(maxsize=3)  # the models of a sample share them
def _band_normals(seed: int, count: int, n_points: int) -> Array:
    return np.random.default_rng(seed).standard_normal((count, n_points))
