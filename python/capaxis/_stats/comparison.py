"""Compare two models' alpha curves on one sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import floored_square_root
from capaxis._stats.estimate import Estimate, influences
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.null_curves import independent_draws, to_student
from capaxis._stats.regression import Design
from capaxis._stats.verdict import LEVEL

_MAX_INTERVAL_DRAWS = 10_000  # they are held in memory for the search
_BISECTIONS = 24


@dataclass(frozen=True)
class IseDifference:
    """ISE of the first model less ISE of the second, with its 95% interval by each estimator."""

    estimate: float
    interval: tuple[float, float]
    interval_small: tuple[float, float]


def stack_models(first: Design, second: Design, returns: Array, lags: int) -> Estimate:
    """Both models' alphas (2L,), with the covariance of their stacked influence vectors."""
    plain, adjusted = map(
        np.hstack, zip(influences(first, returns), influences(second, returns), strict=True)
    )
    alpha = np.concatenate([first.alphas(returns), second.alphas(returns)])
    return Estimate.from_influence(alpha, plain, adjusted, lags)


def curve_difference(first: Design, second: Design, returns: Array, lags: int) -> Estimate:
    """The first model's alphas less the second's. Its influence is the difference of theirs."""
    plain, adjusted = (
        a - b for a, b in zip(influences(first, returns), influences(second, returns), strict=True)
    )
    alpha = first.alphas(returns) - second.alphas(returns)
    return Estimate.from_influence(alpha, plain, adjusted, lags)


def ise_difference(stacked: Estimate, grid: Array, *, draws: int, seed: int) -> IseDifference:
    """Estimate Delta = ISE(first) - ISE(second), with an interval by test inversion.

    Notes
    -----
    For the stacked curves, Delta = alpha' W alpha with W = diag(a, -a). Rotate their error into
    uncorrelated coordinates x, normal or t(v), that also make W diagonal. Then

        Delta(alpha + x) - Delta(alpha) = 2 b'x + sum_i d_i x_i^2.

    The delta method keeps only the first term, which vanishes when both curves are zero. Here a
    value of Delta is tested at the nearest pair of curves that has it, with both terms simulated.
    """
    weights = trapezoid_weights(grid)
    signed_weights = np.concatenate([weights, -weights])
    estimate = float(signed_weights @ stacked.alpha**2)

    def interval(root: Array, errors: Array) -> tuple[float, float]:
        curvatures, rotation = np.linalg.eigh((root * signed_weights) @ root.T)
        # An eigenvector's sign is arbitrary, and x is symmetric: dropping it changes no law.
        slopes = np.abs(rotation.T @ (root @ (signed_weights * stacked.alpha)))
        return (
            estimate - _largest_overstatement(slopes, curvatures, errors),
            estimate + _largest_overstatement(slopes, -curvatures, errors),
        )

    rng = np.random.default_rng(seed)
    count, terms = min(independent_draws(draws), _MAX_INTERVAL_DRAWS), stacked.degrees_of_freedom
    normals = rng.standard_normal((count, len(signed_weights)))
    student = to_student(rng.standard_normal((count, terms)), terms, rng)
    return IseDifference(
        estimate,
        interval(floored_square_root(stacked.covariance)[0], normals),
        interval(stacked.cosine_root, student),
    )


def _largest_overstatement(slopes: Array, curvatures: Array, errors: Array) -> float:
    """How far below the estimate the truth can be before the one-sided 2.5% test rejects it.

    The nearest curves with a lower Delta lie on the path x = -m b / (1 + m d), for a Lagrange
    multiplier m between 0 and the first pole. Bisect it for the point where the fall in Delta,
    over its delta-method standard error, equals the upper quantile that this ratio would have if
    those curves were the truth.
    """
    steepness = np.linalg.norm(slopes)
    if steepness == 0:
        return 0.0
    scale, inverse_pole = np.abs(curvatures).max() + steepness, max(-curvatures.min(), 0.0)
    quadratic, squared_turn = (errors**2 @ np.column_stack([curvatures, curvatures**2])).T
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        position = (low + high) / 2
        multiplier = position / (position * inverse_pole + (1 - position) * scale)
        there = slopes / (1 + multiplier * curvatures)
        shift = -multiplier * there
        fall = -(2 * slopes @ shift + curvatures @ shift**2)
        # Each draw's error in Delta, and the length of its own slopes, |there + d x|.
        linear, cross = (errors @ np.column_stack([there, there * curvatures])).T
        own_steepness = np.sqrt(there @ there + 2 * cross + squared_turn)
        limit = steepness * np.quantile((2 * linear + quadratic) / own_steepness, 1 - LEVEL / 2)
        low, high = (position, high) if fall < limit else (low, position)
    return max(float(limit), 0.0)


def added_factor_terms(factors: Array, added: Sequence[int], returns: Array) -> tuple[Array, Array]:
    """Split the change in alphas from adding the columns ``added`` to the rest of ``factors``.

    In the sample, exactly, alpha(all) - alpha(rest) = -sum_g beta_g a_g: each added factor's
    loading in the larger model, times its own alpha against the smaller one.

    Returns
    -------
    loadings : (G, L) the beta_g.
    factor_alphas : (G,) the a_g.
    """
    smaller = Design(np.delete(factors, added, axis=1))
    return Design(factors).betas(returns)[added], smaller.alphas(factors[:, added])
