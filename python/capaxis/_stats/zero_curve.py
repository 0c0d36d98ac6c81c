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
    gaussian_null,
    normal_batches,
    student_batches,
    student_null,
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
    gaussian_rng, student_rng, band_rng = _streams(seed)
    roots, adjustments = zip(*(floored_square_root(e.covariance) for e in estimates), strict=True)
    gaussians = gaussian_null(roots, weights, draws, gaussian_rng)
    students = student_null([e.cosine_root for e in estimates], weights, draws, student_rng)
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


def ise_p_values(
    estimates: Sequence[Estimate], grid: Array, *, draws: int, seed: int
) -> tuple[Array, float]:
    """The ISE p-values of `zero_curve_tests` alone, for a caller that needs hundreds of them.

    ``estimates`` are one curve with different Newey-West lags. Each has its own p-value by the
    paper's test, and they share one by the small-sample test.
    """
    weights = trapezoid_weights(grid)

    def p_value(estimate: Estimate, root: Array, is_student: bool) -> float:
        if not estimate.se.any():
            return np.nan
        shocks = _kept_shocks if draws <= _MOST_DRAWS_KEPT else _shocks
        weighted_root = root * np.sqrt(weights)
        curves = (batch @ weighted_root for batch in shocks(draws, seed, len(root), is_student))
        null = np.concatenate([np.einsum("nl,nl->n", batch, batch) for batch in curves])
        return float(upper_tail(weights @ estimate.alpha**2, null))

    papers = [p_value(each, floored_square_root(each.covariance)[0], False) for each in estimates]
    return np.array(papers), p_value(estimates[0], estimates[0].cosine_root, True)


def _streams(seed: int) -> list[np.random.Generator]:
    """Independent ones, for the paper's test, the small-sample test and the band."""
    return np.random.default_rng(seed).spawn(3)


def _shocks(draws: int, seed: int, width: int, is_student: bool) -> Iterable[Array]:
    gaussian_rng, student_rng, _ = _streams(seed)
    if is_student:
        return student_batches(draws, width, student_rng)
    return normal_batches(draws, width, gaussian_rng)


@lru_cache(maxsize=6)  # drawing them takes as long as using them
def _kept_shocks(draws: int, seed: int, width: int, is_student: bool) -> Iterable[Array]:
    return tuple(_shocks(draws, seed, width, is_student))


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
