"""Least squares of many returns on one set of factors (paper, section 4.5)."""

from functools import cached_property

import numpy as np

from capaxis._stats.arrays import Array

_COLLINEAR = 1e-6  # a singular value of the unit-length regressors; rounding in files is above it
_WELL_CONDITIONED = 1e3  # the largest eigenvalue of X'X over its smallest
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

    Out of sample, the betas come from the first ``n_before`` observations, and the alpha is the
    later mean of the return less those betas times the factors. That too is a fixed weighting, so
    its error, which includes the betas', is estimated as any alpha's is. Residuals and leverages
    are always the whole sample's.

    Attributes
    ----------
    intercept_weights : (T,) the intercept's row of (X'X)^-1 X'.
    alpha_weights : (T,) the same, unless the alpha is out of sample.
    leverage : (T,) the diagonal of X (X'X)^-1 X'.
    """

    def __init__(self, factors: Array, n_before: int | None = None) -> None:
        self._basis, self._to_basis = _orthonormal(
            np.column_stack([np.ones(len(factors)), factors])
        )
        self._earlier = None if n_before is None else Design(factors[:n_before])
        self.n_factors = self._basis.shape[1] - 1
        self.leverage: Array = np.einsum("tk,tk->t", self._basis, self._basis)
        self.intercept_weights: Array = self._basis @ self._to_basis[0]
        self.alpha_weights = self.intercept_weights
        if n_before is not None:
            later = factors[n_before:]
            self.alpha_weights = -later.mean(axis=0) @ self.beta_weights
            self.alpha_weights[n_before:] = 1 / len(later)

    @cached_property
    def beta_weights(self) -> Array:
        """The factors' rows (K, T) of (X'X)^-1 X'. Out of sample, the later weights are zero."""
        return self.combined_beta_weights(np.eye(self.n_factors))

    def combined_beta_weights(self, combinations: Array) -> Array:
        """The weights (N, T) of N linear combinations (N, K) of the betas."""
        fitted = self._earlier or self
        weights: Array = combinations @ fitted._to_basis[1:] @ fitted._basis.T
        return np.asarray(np.pad(weights, [(0, 0), (0, len(self._basis) - len(fitted._basis))]))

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
        return np.asarray(len(self.leverage) * self.alpha_weights)

    @property
    def adjusted_influence_weights(self) -> Array:
        """The same for the small-sample estimator, which adjusts each residual for leverage."""
        return undo_shrinkage(self.influence_weights, self.leverage)


def undo_shrinkage(weights: Array, leverage: Array) -> Array:
    """Residuals' weights (T,) over sqrt(1 - leverage), by which a fit shrinks each residual."""
    return np.asarray(weights / np.sqrt(np.maximum(1 - leverage, 1e-12)))


def _sum_of_squares(columns: Array) -> Array:
    return np.asarray(np.einsum("tl,tl->l", columns, columns))


def _orthonormal(regressors: Array) -> tuple[Array, Array]:
    """An orthonormal basis X M (T, K) of the regressors X, and M.

    M comes from X'X, which on many leads and lags is several times quicker than a QR. Its rounding
    error grows with the condition number, and a second pass removes it.
    """
    products = regressors.T @ regressors
    lengths = np.sqrt(np.diag(products))
    lengths[lengths == 0] = 1.0
    values, vectors = np.linalg.eigh(products / np.outer(lengths, lengths))
    if (is_null := values <= _COLLINEAR**2).any():
        share_in_dependence = np.linalg.norm(vectors[1:, is_null], axis=1)
        raise CollinearError(np.flatnonzero(share_in_dependence > 1e-3).tolist())
    to_basis = vectors / np.sqrt(values) / lengths[:, None]
    basis = regressors @ to_basis
    if values[-1] < _WELL_CONDITIONED * values[0]:
        return basis, to_basis
    basis, correction = _orthonormal(basis)
    return basis, to_basis @ correction
