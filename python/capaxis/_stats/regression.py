"""Least squares of many returns on one set of factors (paper, section 4.5)."""

import numpy as np

from capaxis._stats.arrays import Array

_COLLINEAR = 1e-6  # a singular value of the unit-length regressors; rounding in files is above it
_SPANNED = 1e-10  # residuals this small beside their return are rounding error


class CollinearError(ValueError):
    """Some factors are constant, or repeat others. ``columns`` are their positions."""

    def __init__(self, columns: list[int]) -> None:
        super().__init__(f"factor columns {columns} are collinear")
        self.columns = columns


class Design:
    """The regressors X = [1, F], factorized once for any number of returns.

    Every coefficient is a fixed weighting of the observations, B = (X'X)^-1 X'D, so an alpha costs
    one product and needs no residuals.

    Attributes
    ----------
    alpha_weights : (T,) the intercept's row of (X'X)^-1 X'.
    beta_weights : (K, T) the other rows.
    leverage : (T,) the diagonal of X (X'X)^-1 X'.
    """

    def __init__(self, factors: Array) -> None:
        regressors = np.column_stack([np.ones(len(factors)), factors])
        lengths = np.linalg.norm(regressors, axis=0)
        lengths[lengths == 0] = 1.0
        self._basis, triangle = np.linalg.qr(regressors / lengths)
        _require_full_rank(triangle)
        weights = (np.linalg.inv(triangle) / lengths[:, None]) @ self._basis.T
        self.alpha_weights: Array = weights[0]
        self.beta_weights: Array = weights[1:]
        self.leverage: Array = np.einsum("tk,tk->t", self._basis, self._basis)

    @property
    def n_factors(self) -> int:
        return len(self.beta_weights)

    def alphas(self, returns: Array) -> Array:
        """The intercepts (L,) of returns (T, L)."""
        return np.asarray(self.alpha_weights @ returns)

    def betas(self, returns: Array) -> Array:
        """The loadings (K, L) of returns (T, L)."""
        return np.asarray(self.beta_weights @ returns)

    def residuals(self, returns: Array) -> Array:
        """The residuals (T, L). They are exactly zero for a return that the factors span."""
        residuals: Array = self._basis @ (self._basis.T @ returns)
        np.subtract(returns, residuals, out=residuals)
        residuals[:, _sum_of_squares(residuals) <= _SPANNED**2 * _sum_of_squares(returns)] = 0.0
        return residuals

    def r_squared(self, series: Array) -> float:
        """The centered R-squared of one return (T,), or NaN if it is constant."""
        total = np.sum((series - series.mean()) ** 2)
        unexplained = np.sum(self.residuals(series[:, None]) ** 2)
        return float(1 - unexplained / total) if np.ptp(series) > 0 else np.nan

    @property
    def influence_weights(self) -> Array:
        """e1' Q^-1 x_t, with Q = X'X / T. Times a residual, it is the influence vector psi_t."""
        return len(self.leverage) * self.alpha_weights

    @property
    def adjusted_influence_weights(self) -> Array:
        """The same for the small-sample estimator, which adjusts each residual for leverage."""
        return undo_shrinkage(self.influence_weights, self.leverage)


def undo_shrinkage(weights: Array, leverage: Array) -> Array:
    """Residuals' weights (T,) over sqrt(1 - leverage), by which a fit shrinks each residual."""
    return np.asarray(weights / np.sqrt(np.maximum(1 - leverage, 1e-12)))


def _sum_of_squares(columns: Array) -> Array:
    return np.asarray(np.einsum("tl,tl->l", columns, columns))


def _require_full_rank(triangle: Array) -> None:
    _, singular_values, directions = np.linalg.svd(triangle)
    rank = np.count_nonzero(singular_values > _COLLINEAR)
    if rank < triangle.shape[1]:
        share_in_dependence = np.linalg.norm(directions[rank:, 1:], axis=0)
        raise CollinearError(np.flatnonzero(share_in_dependence > 1e-3).tolist())
