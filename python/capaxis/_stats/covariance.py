"""Two estimators of the long-run covariance Omega of influence vectors psi (T, L).

Each is a product A'A, where A is a linear transform of psi's columns. Returning A keeps the
estimate positive semi-definite, and gives standard errors without an L x L matrix.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from capaxis._stats.arrays import Array

EIGENVALUE_FLOOR = 1e-12  # as a share of the largest


def newey_west_root(influence: Array, lags: int) -> Array:
    """A (T + H, L) for the Bartlett estimator with H lags (paper, section 4.7).

    Omega = Gamma_0 + sum_h (1 - h / (H + 1)) (Gamma_h + Gamma_h'), with divisor T and no
    small-sample correction. That equals S'S / (T (H + 1)), where S holds the zero-padded moving
    sums of H + 1 influence vectors.
    """
    n_obs = len(influence)
    running = np.empty((n_obs + 2 * lags + 1, influence.shape[1]))
    running[: lags + 1] = 0.0
    np.cumsum(influence, axis=0, out=running[lags + 1 : lags + 1 + n_obs])
    running[lags + 1 + n_obs :] = running[lags + n_obs]
    moving_sums = running[lags + 1 :] - running[: -lags - 1]
    moving_sums /= np.sqrt(n_obs * (lags + 1))
    return moving_sums


def newey_west_terms(n_obs: int, lags: int) -> float:
    """The estimator's equivalent degrees of freedom: T over the sum of its squared weights."""
    return 3 * n_obs * (lags + 1) / (2 * (lags + 1) ** 2 + 1)


def cosine_root(influence: Array) -> Array:
    """A (v, L) for the equal-weighted cosine estimator (Lazarus, Lewis, Stock and Watson, 2018).

    Omega is the mean over j = 1..v of L_j L_j', with
    L_j = sqrt(2 / T) sum_t psi_t cos(pi j (t - 1/2) / T).
    """
    n_obs, terms = len(influence), cosine_terms(len(influence))
    if influence.size > n_obs:
        return np.asarray(cosine_basis(n_obs) @ influence)
    # For one return, a Fourier transform is quicker than making the basis.
    waves = np.fft.rfft(influence.T, 2 * n_obs)[..., 1 : terms + 1]
    half_step = np.exp(-0.5j * np.pi * np.arange(1, terms + 1) / n_obs)
    return np.asarray((waves * half_step).real.T * np.sqrt(2 / (n_obs * terms)))


@lru_cache(maxsize=3)  # a sample and its halves
def cosine_basis(n_obs: int) -> Array:
    """The (v, T) matrix that `cosine_root` applies. The models of one call share it."""
    terms = cosine_terms(n_obs)
    # cos(j x) is the j-th Chebyshev polynomial of cos(x), and their recurrence needs no cosines.
    cosines = chebvander(np.cos((np.arange(n_obs) + 0.5) * np.pi / n_obs), terms).T[1:]
    cosines *= np.sqrt(2 / (n_obs * terms))
    return np.asarray(cosines)


def cosine_terms(n_obs: int) -> int:
    """v = floor(0.4 T^(2/3)), settled in integers because floats miss it at T = 1,000."""
    terms = int(0.4 * n_obs ** (2 / 3)) + 1
    while 125 * terms**3 > 8 * n_obs**2:
        terms -= 1
    return terms


def floored_square_root(covariance: Array) -> tuple[Array, float]:
    """The symmetric square root after the eigenvalue floor, and the share of variance it added.

    Unlike a matrix of eigenvectors, whose signs are arbitrary, this root is unique. So a seed gives
    the same draws whatever the linear algebra library or its number of threads.
    """
    values, vectors = np.linalg.eigh((covariance + covariance.T) / 2)
    floored = np.maximum(values, EIGENVALUE_FLOOR * values[-1])
    adjustment = float(np.sum(floored - values) / values.sum()) if values[-1] > 0 else 0.0
    return (vectors * np.sqrt(floored)) @ vectors.T, adjustment
