"""Test that an alpha curve is zero at every grid point, and put a simultaneous band round it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import floored_square_root
from capaxis._stats.estimate import Estimate
from capaxis._stats.functionals import Functionals, norms, summarize, trapezoid_weights
from capaxis._stats.null_curves import (
    normal_batches,
    simulated_norms,
    student_batches,
    upper_tail,
)
from capaxis._stats.verdict import LEVEL

_BAND_DRAWS = 4_000
_MOST_DRAWS_KEPT = 50_000  # on 201 points they take 40 MB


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


def zero_curve_tests(
    estimates: Sequence[Estimate], grid: Array, *, draws: int, seed: int
) -> list[ZeroCurveTest]:
    """Test curves that share a grid and a sample. No result depends on the other curves."""
    weights = trapezoid_weights(grid)
    *_, band_rng = _streams(seed)
    roots, adjustments = zip(*(floored_square_root(e.covariance) for e in estimates), strict=True)
    cosine_roots = [estimate.cosine_root for estimate in estimates]
    gaussians = simulated_norms(roots, weights, _shocks(draws, seed, len(grid), False))
    students = simulated_norms(
        cosine_roots, weights, _shocks(draws, seed, len(cosine_roots[0]), True)
    )
    band_normals = band_rng.standard_normal(
        (_BAND_DRAWS + estimates[0].degrees_of_freedom, len(grid))
    )

    tests = []
    for estimate, gaussian, student, root, adjustment in zip(
        estimates, gaussians, students, roots, adjustments, strict=True
    ):
        observed = norms(estimate.alpha, weights)
        is_defined = estimate.se.any()
        tests.append(
            ZeroCurveTest(
                estimate,
                summarize(estimate.alpha, grid),
                p=np.where(is_defined, upper_tail(observed, gaussian), np.nan),
                p_small=np.where(is_defined, upper_tail(observed, student), np.nan),
                half_width=_band_half_width(estimate, null_curves=band_normals @ root),
                eigen_adjustment=adjustment,
            )
        )
    return tests


def ise_p_value(estimate: Estimate, grid: Array, *, is_small: bool, draws: int, seed: int) -> float:
    """One ISE p-value of `zero_curve_tests`, the small-sample test's or the paper's.

    It takes a fifth of the time, for callers that need many and nothing else.
    """
    if not estimate.se.any():
        return np.nan
    weights = trapezoid_weights(grid)
    root = estimate.cosine_root if is_small else floored_square_root(estimate.covariance)[0]
    weighted_root = root * np.sqrt(weights)
    curves = (batch @ weighted_root for batch in _shocks(draws, seed, len(root), is_small))
    null = np.concatenate([np.einsum("nl,nl->n", batch, batch) for batch in curves])
    return float(upper_tail(weights @ estimate.alpha**2, null))


def _streams(seed: int) -> list[np.random.Generator]:
    """Independent ones, for the paper's test, the small-sample test and the band."""
    return np.random.default_rng(seed).spawn(3)


def _shocks(draws: int, seed: int, width: int, is_student: bool) -> Iterable[Array]:
    make = _kept_shocks if draws <= _MOST_DRAWS_KEPT else _new_shocks
    return make(draws, seed, width, is_student)


def _new_shocks(draws: int, seed: int, width: int, is_student: bool) -> Iterable[Array]:
    gaussian_rng, student_rng, _ = _streams(seed)
    if is_student:
        return student_batches(draws, width, student_rng)
    return normal_batches(draws, width, gaussian_rng)


@lru_cache(maxsize=6)  # drawing them takes as long as using them
def _kept_shocks(draws: int, seed: int, width: int, is_student: bool) -> Iterable[Array]:
    return tuple(_new_shocks(draws, seed, width, is_student))


def _band_half_width(estimate: Estimate, null_curves: Array) -> Array:
    """A sup-t band on the cosine standard errors, which allows for their own sampling error.

    The cosine variance is like a mean of v squared null curves, independent of the alphas. So each
    simulated curve is divided, point by point, by the root mean square of the v curves after it.
    """
    terms = estimate.degrees_of_freedom
    curves = null_curves[:, estimate.se > 0]  # the bridge's two ends have no error
    running = np.cumsum(curves**2, axis=0)
    # On a tiny sample v is 1 or 2, and so few terms can vanish in the running sum's rounding.
    sums = np.maximum(running[terms:] - running[:-terms], np.spacing(running[-1]))
    t_squared = curves[:-terms] ** 2 * terms / sums
    critical_value = np.sqrt(np.quantile(t_squared.max(axis=1, initial=0.0), 1 - LEVEL))
    return np.asarray(critical_value * estimate.se_small)
