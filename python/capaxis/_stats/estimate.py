"""Alphas with their sampling error, by the paper's estimator and by the small-sample one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from capaxis._stats.arrays import Array, ratio
from capaxis._stats.covariance import cosine_root, newey_west_root
from capaxis._stats.regression import Design


@dataclass(frozen=True)
class Estimate:
    """L alphas, and two estimates of their covariance Omega / T.

    Attributes
    ----------
    covariance : (L, L) Newey-West.
    cosine_root : (v, L) A, where A'A is the leverage-adjusted cosine estimate.
    """

    alpha: Array
    covariance: Array
    cosine_root: Array

    @classmethod
    def from_influence(
        cls, alpha: Array, influence: Array, adjusted_influence: Array, lags: int
    ) -> "Estimate":
        root = cosine_root(adjusted_influence) / np.sqrt(len(influence))
        return cls(alpha, _newey_west(influence, lags), root)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.cosine_root)

    @property
    def se(self) -> Array:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def se_small(self) -> Array:
        return np.asarray(np.linalg.norm(self.cosine_root, axis=0))

    @property
    def t(self) -> Array:
        return ratio(self.alpha, self.se)

    @property
    def t_small(self) -> Array:
        return ratio(self.alpha, self.se_small)

    @property
    def p(self) -> Array:
        """Two-sided p-values of zero alpha, one return at a time, against the normal."""
        return np.asarray(2 * special.ndtr(-np.abs(self.t)))

    @property
    def p_small(self) -> Array:
        """The same from the cosine estimator, against t(v)."""
        return np.asarray(2 * special.stdtr(self.degrees_of_freedom, -np.abs(self.t_small)))


def estimate_alphas(design: Design, returns: Array, lags: int) -> Estimate:
    """Regress returns (T, L), or one return (T,), on the design."""
    returns = returns.reshape(len(returns), -1)
    return Estimate.from_influence(design.alphas(returns), *influences(design, returns), lags)


def estimates_by_lags(design: Design, returns: Array, lags: Iterable[int]) -> list[Estimate]:
    """`estimate_alphas` for several numbers of lags, which share all but one covariance."""
    alpha, (influence, adjusted) = design.alphas(returns), influences(design, returns)
    root = cosine_root(adjusted) / np.sqrt(len(returns))
    return [Estimate(alpha, _newey_west(influence, count), root) for count in lags]


def _newey_west(influence: Array, lags: int) -> Array:
    root = newey_west_root(influence, lags)
    return np.asarray(root.T @ root / len(influence))


def influences(design: Design, returns: Array) -> tuple[Array, Array]:
    """The alphas' influence vectors (T, L): the paper's, and the leverage-adjusted ones."""
    residuals = design.residuals(returns)
    return (
        design.influence_weights[:, None] * residuals,
        design.adjusted_influence_weights[:, None] * residuals,
    )
